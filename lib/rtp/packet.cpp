// SPDX-License-Identifier: LGPL-2.1-or-later

#include "rtp/packet.h"

#include <algorithm>

#include "bits/bit_reader.h"

namespace cammeta::rtp {

void set_marker(ByteVector& packet, bool marker) {
  packet[1] = static_cast<std::uint8_t>(payload_type_of(packet) | (marker ? 0x80 : 0));
}

void renumber(Packet& packet) {
  constexpr std::size_t ssrc_offset = 8;
  packet.bytes[2] = static_cast<std::uint8_t>(packet.number >> 8);
  packet.bytes[3] = static_cast<std::uint8_t>(packet.number);
  std::fill_n(&packet.bytes[ssrc_offset], 4, 1);
}

Bytes payload_of(Bytes packet) {
  BitReader in(packet);
  in.skip_bits(2);
  const bool has_padding = in.flag();
  const bool has_extension = in.flag();
  const std::size_t csrc_count = in.bits(4);
  in.bytes(11 + 4 * csrc_count);
  if (has_extension) {
    in.u16();
    in.bytes(4 * std::size_t{in.u16()});
  }
  const Bytes rest = in.rest();
  const std::size_t padding = has_padding && !rest.empty() ? rest.back() : 0;
  return padding <= rest.size() ? rest.first(rest.size() - padding) : Bytes{};
}

}  // namespace cammeta::rtp
