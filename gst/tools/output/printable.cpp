#include "tools/output/printable.h"

#include <glib.h>

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace cammeta::dump {
namespace {

// Unicode's bidirectional controls, and its line and paragraph separators.
bool moves_text(gunichar c) {
  return c == 0x061C || c == 0x200E || c == 0x200F || (c >= 0x2028 && c <= 0x202E) ||
         (c >= 0x2066 && c <= 0x2069);
}

bool is_ascii(std::string_view text) {
  // Eight bytes at a time, since every line of JSON comes through here.
  std::uint64_t bits = 0;
  for (std::uint64_t word = 0; text.size() >= sizeof word; text.remove_prefix(sizeof word)) {
    std::memcpy(&word, text.data(), sizeof word);
    bits |= word;
  }
  for (const char c : text) bits |= static_cast<unsigned char>(c);
  return (bits & 0x8080'8080'8080'8080) == 0;
}

void append_escape(std::string& out, const char* prefix, int digits, unsigned value) {
  char text[8];
  g_snprintf(text, sizeof text, "%s%0*x", prefix, digits, value);
  out += text;
}

template <typename Predicate>
std::string escape(std::string_view text, Predicate is_unsafe) {
  std::string out;
  out.reserve(text.size());
  while (!text.empty()) {
    const gunichar c = g_utf8_get_char_validated(text.data(), static_cast<gssize>(text.size()));
    const bool valid = g_unichar_validate(c);
    const std::size_t size = valid ? g_unichar_to_utf8(c, nullptr) : 1;
    if (valid && !is_unsafe(c)) {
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

}  // namespace

std::string printable(std::string_view text) {
  if (std::ranges::all_of(text, [](char c) { return g_ascii_isprint(c); })) {
    return std::string(text);
  }
  return escape(text, [](gunichar c) { return g_unichar_iscntrl(c) || moves_text(c); });
}

void escape_direction_controls(std::string& json) {
  if (!is_ascii(json)) json = escape(json, moves_text);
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
