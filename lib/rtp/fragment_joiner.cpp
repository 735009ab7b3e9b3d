// SPDX-License-Identifier: LGPL-2.1-or-later

#include "rtp/fragment_joiner.h"

#include <span>
#include <utility>

#include "codecs/nal.h"

namespace cammeta::rtp {
namespace {

constexpr std::uint8_t rtp_padding_bit = 0x20;
constexpr std::uint8_t rtp_extension_bit = 0x10;
// In the byte that follows a fragment's NAL header (RFC 6184, section 5.8; RFC 7798,
// section 4.4.3).
constexpr std::uint8_t fragment_start_bit = 0x80;
constexpr std::uint8_t fragment_end_bit = 0x40;

// How many packets at the front are the fragments of one whole unit, or 0.
std::size_t count_fragments(Codec codec, std::span<const Packet> packets) {
  const std::size_t header_size = nal::header_size(codec);
  for (std::size_t i = 0; i < packets.size(); ++i) {
    const Bytes payload = payload_of(packets[i].bytes);
    if (payload.size() <= header_size ||
        nal::kind_of(codec, nal::type(codec, payload[0])) != nal::Kind::fragment) {
      return 0;
    }
    const bool is_start = (payload[header_size] & fragment_start_bit) != 0;
    const bool continues = i > 0 && !is_start && packets[i].number == packets[i - 1].number + 1 &&
                           (packets[i].bytes[0] & rtp_extension_bit) == 0;
    if (i == 0 ? !is_start : !continues) return 0;
    if ((payload[header_size] & fragment_end_bit) != 0) return i + 1;
  }
  return 0;
}

ByteVector single_unit_packet(Codec codec, std::span<const Packet> fragments) {
  const std::size_t header_size = nal::header_size(codec);
  const ByteVector& first = fragments.front().bytes;
  const Bytes start = payload_of(first);
  std::size_t size = 0;
  for (const Packet& fragment : fragments) size += fragment.bytes.size();

  ByteVector packet;
  packet.reserve(size);
  packet.assign(first.data(), start.data() + header_size);
  packet[0] &= ~rtp_padding_bit;
  set_marker(packet, has_marker(fragments.back().bytes));
  const unsigned type = start[header_size];
  packet[packet.size() - header_size] =
      static_cast<std::uint8_t>(codec == Codec::h264 ? (start[0] & 0xE0) | (type & 0x1F)
                                                     : (start[0] & 0x81) | (type & 0x3F) << 1);
  for (const Packet& fragment : fragments) {
    const Bytes data = payload_of(fragment.bytes).subspan(header_size + 1);
    packet.insert(packet.end(), data.begin(), data.end());
  }
  return packet;
}

}  // namespace

void FragmentJoiner::join(Codec codec, std::vector<Packet>& packets) {
  std::vector<Packet> joined;
  for (std::span<Packet> rest = packets; !rest.empty();) {
    const std::size_t fragments = count_fragments(codec, rest);
    if (fragments > 0) rest.front().bytes = single_unit_packet(codec, rest.first(fragments));
    joined.push_back(std::move(rest.front()));
    joined.back().number -= numbers_saved_;
    const std::size_t used = fragments > 0 ? fragments : 1;
    numbers_saved_ += static_cast<std::int64_t>(used - 1);
    rest = rest.subspan(used);
  }
  packets = std::move(joined);
}

}  // namespace cammeta::rtp
