// Text as cameras send it: never trusted to be UTF-8, trimmed or well formed.
#pragma once

#include <charconv>
#include <optional>
#include <string_view>

#include "bits/bytes.h"

namespace cammeta {

bool is_ascii(std::string_view text);

// What a terminal obeys rather than shows: the C0 and C1 controls, DEL, and Unicode's bidirectional
// controls and line separators.
constexpr bool is_control(char32_t c) {
  return c < 0x20 || (c >= 0x7F && c <= 0x9F) || c == 0x061C || c == 0x200E || c == 0x200F ||
         (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
}

// Appends `text` up to its first NUL, with U+FFFD for each byte that is not UTF-8.
void append_utf8(ByteVector& to, std::string_view text);

// Without the blanks, line ends and NULs at either end.
inline std::string_view trim(std::string_view text) {
  const auto is_fill = [](char c) { return static_cast<unsigned char>(c) <= ' '; };
  while (!text.empty() && is_fill(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_fill(text.back())) text.remove_suffix(1);
  return text;
}

// Removes and returns what precedes `separator`, which is removed too; everything if there is none.
inline std::string_view take_until(std::string_view& text, char separator) {
  const std::size_t end = text.find(separator);
  const std::string_view head = text.substr(0, end);
  text.remove_prefix(end == std::string_view::npos ? text.size() : end + 1);
  return head;
}

// The number that is the whole of `text`.
template <typename Integer>
std::optional<Integer> parse_integer(std::string_view text, int base = 10) {
  Integer value{};
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value, base);
  if (error != std::errc{} || stop != end) return std::nullopt;
  return value;
}

}  // namespace cammeta
