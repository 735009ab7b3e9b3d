// SPDX-License-Identifier: LGPL-2.1-or-later
// Cuts Data Packets into packets, as a Vivotek 6000-series camera does.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "bits/bit_writer.h"
#include "vendors/vivotek/series6000/packet.h"

namespace cammeta::vivotek {

class Packetizer {
 public:
  // `largest_packet` counts the header, and is kept within what the format allows.
  explicit Packetizer(std::size_t largest_packet = 1460, std::uint16_t first_sequence = 0)
      : largest_payload_(
            std::clamp<std::size_t>(largest_packet, packet_header_size + 1, UINT16_MAX) -
            packet_header_size),
        sequences_{first_sequence, first_sequence} {}

  std::vector<ByteVector> packetize(Medium medium, Bytes data_packet) {
    std::vector<ByteVector> packets;
    for (Bytes rest = data_packet; !rest.empty();) {
      const Bytes payload = rest.first(std::min(rest.size(), largest_payload_));
      rest = rest.subspan(payload.size());
      const Part part = packets.empty() ? (rest.empty() ? Part::whole : Part::first)
                                        : (rest.empty() ? Part::last : Part::middle);
      BitWriter out;
      out.u16(packet_header_size + payload.size());
      out.u16(sequences_[index_of(medium)]++);
      out.bits(static_cast<unsigned>(medium), 4);
      out.bits(static_cast<unsigned>(part), 4);
      out.bytes(payload);
      packets.push_back(out.take());
    }
    return packets;
  }

 private:
  std::size_t largest_payload_;
  std::array<std::uint16_t, 2> sequences_;
};

}  // namespace cammeta::vivotek
