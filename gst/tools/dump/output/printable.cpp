// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/output/printable.h"

#include <glib.h>

#include <algorithm>

#include "bits/text.h"

namespace cammeta::dump {
namespace {

void append_escape(std::string& out, const char* prefix, int digits, unsigned value) {
  char text[8];
  g_snprintf(text, sizeof text, "%s%0*x", prefix, digits, value);
  out += text;
}

}  // namespace

std::string printable(std::string_view text) {
  if (std::ranges::all_of(text, [](char c) { return g_ascii_isprint(c); })) {
    return std::string(text);
  }
  std::string out;
  out.reserve(text.size());
  while (!text.empty()) {
    const gunichar c = g_utf8_get_char_validated(text.data(), static_cast<gssize>(text.size()));
    const bool valid = g_unichar_validate(c);
    const std::size_t size = valid ? g_unichar_to_utf8(c, nullptr) : 1;
    // XML forbids the last two code points of the basic plane.
    if (valid && !is_control(c) && c != 0xFFFE && c != 0xFFFF) {
      out += text.substr(0, size);
    } else if (size == 1) {
      append_escape(out, "\\x", 2, static_cast<unsigned char>(text[0]));
    } else {
      append_escape(out, "\\u", 4, c);
    }
    text.remove_prefix(size);
  }
  return out;
}

std::size_t display_width(std::string_view text) {
  if (is_ascii(text)) return text.size();
  std::size_t width = 0;
  for (const char* at = text.data(); at < text.data() + text.size(); at = g_utf8_next_char(at)) {
    const gunichar c = g_utf8_get_char(at);
    if (!g_unichar_iszerowidth(c)) width += g_unichar_iswide(c) ? 2 : 1;
  }
  return width;
}

}  // namespace cammeta::dump
