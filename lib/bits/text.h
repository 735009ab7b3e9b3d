// SPDX-License-Identifier: LGPL-2.1-or-later
// Text as cameras send it: never trusted to be UTF-8, trimmed or well formed.
#pragma once

#include <algorithm>
#include <concepts>
#include <limits>
#include <optional>
#include <string>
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

bool is_utf8(std::string_view text);

constexpr char to_ascii_lower(char c) {
  return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

// A form in which names can be compared as people type them: with no blanks, hyphens, underscores
// or dots, and with Latin, Greek and Cyrillic letters in lower case.
std::string fold_name(std::string_view text);

// With U+FFFD for each byte that is not UTF-8.
ByteVector repair_utf8(std::string_view text);

// Without the blanks, line ends and NULs at either end.
inline std::string_view trim(std::string_view text) {
  const auto is_fill = [](char c) { return static_cast<unsigned char>(c) <= ' '; };
  while (!text.empty() && is_fill(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_fill(text.back())) text.remove_suffix(1);
  return text;
}

// Removes and returns what precedes `separator`, which is removed too; everything if there is none.
// A plain loop, because over a key or a number it is done before memchr has begun.
inline std::string_view take_until(std::string_view& text, char separator) {
  std::size_t end = 0;
  while (end < text.size() && text[end] != separator) ++end;
  const std::string_view head(text.data(), end);
  text.remove_prefix(std::min(end + 1, text.size()));
  return head;
}

// The same for a line, trimmed.
inline std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return trim(line);
}

// The number that is the whole of `text`, in base 10 or 16. GCC 12's std::from_chars
// takes several times as long.
template <std::unsigned_integral Unsigned>
requires(sizeof(Unsigned) <= 4)
    [[gnu::always_inline]] inline std::optional<Unsigned> parse_integer(std::string_view text,
                                                                        unsigned base = 10) {
  std::uint64_t value = 0;
  for (const std::uint8_t c : as_bytes(text)) {
    unsigned digit = c - unsigned{'0'};
    if (digit > 9) {
      const unsigned letter = (c | 0x20U) - 'a';
      if (letter >= base - 10) return std::nullopt;
      digit = letter + 10;
    }
    value = value * base + digit;
    if (value > std::numeric_limits<Unsigned>::max()) return std::nullopt;
  }
  if (text.empty()) return std::nullopt;
  return static_cast<Unsigned>(value);
}

}  // namespace cammeta
