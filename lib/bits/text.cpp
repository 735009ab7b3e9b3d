// SPDX-License-Identifier: LGPL-2.1-or-later

#include "bits/text.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <iterator>

namespace cammeta {
namespace {

// The length of the well-formed sequence that starts `bytes`, or 0.
std::size_t sequence_length(Bytes bytes) {
  if (bytes[0] < 0x80) return 1;
  const auto length = static_cast<std::size_t>(std::countl_one(bytes[0]));
  if (length < 2 || length > 4 || length > bytes.size()) return 0;

  std::uint32_t code = bytes[0] & (0x7FU >> length);
  for (const std::uint8_t byte : bytes.subspan(1, length - 1)) {
    if ((byte & 0xC0) != 0x80) return 0;
    code = code << 6 | (byte & 0x3FU);
  }
  constexpr std::uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code >= smallest[length] && code <= 0x10FFFF && !surrogate ? length : 0;
}

// For the characters that take two bytes in UTF-8.
unsigned to_small_letter(unsigned c) {
  const auto within = [&](unsigned first, unsigned last) { return c >= first && c <= last; };
  if (within(0xC0, 0xDE) || within(0x391, 0x3AB) || within(0x410, 0x42F)) return c + 0x20;
  if (within(0x400, 0x40F)) return c + 0x50;
  // Latin Extended-A has pairs, whose capital is the even one in some ranges and the odd in others.
  if (within(0x100, 0x137) || within(0x14A, 0x177)) return c | 1;
  if (within(0x139, 0x148) || within(0x179, 0x17E)) return c + (c & 1);
  return c;
}

}  // namespace

std::string fold_name(std::string_view text) {
  constexpr std::string_view separators[] = {" ", "-", "_", ".", "\u00A0", "\u00B7", "\u2013"};
  std::string folded;
  while (!text.empty()) {
    const Bytes bytes = as_bytes(text);
    const std::string_view character =
        text.substr(0, std::max<std::size_t>(sequence_length(bytes), 1));
    text.remove_prefix(character.size());
    if (std::ranges::count(separators, character) > 0) continue;
    if (character.size() == 2) {
      const unsigned small = to_small_letter((bytes[0] & 0x1FU) << 6 | (bytes[1] & 0x3FU));
      folded += {static_cast<char>(0xC0 | small >> 6), static_cast<char>(0x80 | (small & 0x3F))};
    } else {
      std::ranges::transform(character, std::back_inserter(folded), to_ascii_lower);
    }
  }
  return folded;
}

bool is_ascii(std::string_view text) {
  std::uint64_t seen = 0;
  for (std::uint64_t word = 0; text.size() >= sizeof word; text.remove_prefix(sizeof word)) {
    std::memcpy(&word, text.data(), sizeof word);
    seen |= word;
  }
  for (const std::uint8_t byte : as_bytes(text)) seen |= byte;
  return (seen & 0x8080808080808080) == 0;
}

bool is_utf8(std::string_view text) {
  if (is_ascii(text)) return true;
  for (Bytes bytes = as_bytes(text); !bytes.empty();) {
    const std::size_t length = sequence_length(bytes);
    if (length == 0) return false;
    bytes = bytes.subspan(length);
  }
  return true;
}

ByteVector repair_utf8(std::string_view text) {
  ByteVector repaired;
  for (Bytes bytes = as_bytes(text); !bytes.empty();) {
    const std::size_t length = sequence_length(bytes);
    append(repaired, length > 0 ? bytes.first(length) : as_bytes("\xEF\xBF\xBD"));
    bytes = bytes.subspan(std::max<std::size_t>(length, 1));
  }
  return repaired;
}

}  // namespace cammeta
