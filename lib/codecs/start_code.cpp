// SPDX-License-Identifier: LGPL-2.1-or-later

#include "codecs/start_code.h"

namespace cammeta {
namespace {

constexpr char escape_byte = 3;

// Looks for the last byte, which is rare where zeros are not, and so stays fast on padding.
std::size_t find_after_two_zeros(Bytes bytes, std::size_t from, char last) {
  const std::string_view text = as_text(bytes);
  for (std::size_t at = text.find(last, from + 2); at != std::string_view::npos;
       at = text.find(last, at + 3)) {
    if (text[at - 1] == 0 && text[at - 2] == 0) return at - 2;
  }
  return bytes.size();
}

}  // namespace

std::size_t find_start_code(Bytes bytes, std::size_t from) {
  return find_after_two_zeros(bytes, from, 1);
}

Bytes unescape(Bytes bytes, ByteVector& scratch) {
  std::size_t zeros = find_after_two_zeros(bytes, 0, escape_byte);
  if (zeros == bytes.size()) return bytes;

  scratch.clear();
  while (zeros < bytes.size()) {
    append(scratch, bytes.first(zeros + 2));
    bytes = bytes.subspan(zeros + 3);
    zeros = find_after_two_zeros(bytes, 0, escape_byte);
  }
  append(scratch, bytes);
  return scratch;
}

ByteVector escape(Bytes bytes) {
  ByteVector escaped;
  escaped.reserve(bytes.size());
  unsigned zeros = 0;
  for (const std::uint8_t byte : bytes) {
    if (zeros == 2 && byte <= escape_byte) {
      escaped.push_back(escape_byte);
      zeros = 0;
    }
    escaped.push_back(byte);
    zeros = byte == 0 ? zeros + 1 : 0;
  }
  return escaped;
}

}  // namespace cammeta
