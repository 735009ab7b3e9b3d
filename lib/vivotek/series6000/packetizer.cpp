#include "vivotek/series6000/packetizer.h"

#include <algorithm>

#include "bits/bit_writer.h"

namespace cammeta::vivotek {

Packetizer::Packetizer(std::size_t largest_packet, std::uint16_t first_sequence)
    : largest_payload_(std::clamp<std::size_t>(largest_packet, packet_header_size + 1, UINT16_MAX) -
                       packet_header_size),
      sequences_{first_sequence, first_sequence} {}

std::vector<ByteVector> Packetizer::packetize(Medium medium, Bytes data_packet) {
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

}  // namespace cammeta::vivotek
