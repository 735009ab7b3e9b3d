// SPDX-License-Identifier: LGPL-2.1-or-later
// Serial numbers, which every maker takes from the MAC address.
#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "bits/text.h"
#include "record/record.h"

namespace cammeta {

using MacAddress = std::array<std::uint8_t, 6>;

// Twelve hex digits, with or without a separator between the pairs.
inline std::optional<MacAddress> parse_mac_address(std::string_view text) {
  if (text.size() != 12 && text.size() != 17) return std::nullopt;
  const std::size_t step = text.size() == 12 ? 2 : 3;
  MacAddress address;
  for (std::size_t i = 0; i < address.size(); ++i) {
    const auto byte = parse_integer<std::uint8_t>(text.substr(i * step, 2), 16);
    if (!byte) return std::nullopt;
    address[i] = *byte;
  }
  return address;
}

// Sets `serial`, as 00:40:8c:18:34:76. `address` has six bytes.
inline void set_serial(Record& record, Bytes address) {
  constexpr std::string_view digits = "0123456789abcdef";
  char text[] = "..:..:..:..:..:..";
#pragma GCC unroll 6
  for (std::size_t i = 0; i < 6; ++i) {
    text[i * 3] = digits[address[i] >> 4];
    text[i * 3 + 1] = digits[address[i] & 15];
  }
  record.set_ascii(fields::serial, {text, sizeof text - 1});
}

}  // namespace cammeta
