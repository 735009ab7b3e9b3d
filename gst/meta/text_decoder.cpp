// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meta/text_decoder.h"

#include <array>
#include <cerrno>

#include "bits/text.h"

namespace cammeta {

bool TextDecoder::set_encoding(const std::string& name) {
  converter_.reset();
  if (name.empty()) return true;
  GIConv converter = g_iconv_open("UTF-8", name.c_str());
  if (converter == reinterpret_cast<GIConv>(-1)) return false;
  converter_.reset(converter);
  return true;
}

void TextDecoder::decode_fields(Record& record, Authority authority) {
  record.present().for_each([&](const Field& field) {
    if (!field.raw) return;
    // A camera's text can be valid UTF-8 by chance, so it is converted even without raw bytes. The
    // text of a stored record is UTF-8 already.
    const bool has_raw = record.has(*field.raw);
    const std::string_view sent = as_text(record.data(has_raw ? *field.raw : field));
    if (!has_raw && (authority == Authority::stored || is_ascii(sent))) return;

    const std::string bytes(sent);
    const std::string text = to_utf8(bytes);
    if (text == bytes) return;
    record.set_text(field, text);
    record.set_data(*field.raw, as_bytes(bytes));
  });
}

// Not g_convert(), which gives up on the whole text when a camera has cut its last character short.
std::string TextDecoder::to_utf8(std::string bytes) {
  g_iconv(converter_.get(), nullptr, nullptr, nullptr, nullptr);
  std::string text;
  gchar* in = bytes.data();
  gsize in_left = bytes.size();
  while (in_left > 0) {
    std::array<gchar, 256> chunk;
    gchar* out = chunk.data();
    gsize out_left = chunk.size();
    const gsize result = g_iconv(converter_.get(), &in, &in_left, &out, &out_left);
    const bool is_invalid = result == static_cast<gsize>(-1) && errno != E2BIG;
    text.append(chunk.data(), out);
    if (!is_invalid || in_left == 0) continue;
    text += "\uFFFD";
    ++in;
    --in_left;
  }
  return text;
}

}  // namespace cammeta
