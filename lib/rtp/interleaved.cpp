// SPDX-License-Identifier: LGPL-2.1-or-later

#include "rtp/interleaved.h"

#include <algorithm>

#include "bits/bit_reader.h"
#include "carriers/rtp.h"

namespace cammeta::rtp {
namespace {

constexpr std::size_t usual_packet_size = 1000;

}  // namespace

InterleavedPackets::Run InterleavedPackets::find(Bytes waiting) {
  Run run;
  run.packets.reserve(waiting.size() / usual_packet_size + 1);
  for (BitReader in(waiting); in.u8() == '$';) {
    const std::uint8_t channel = in.u8();
    const Bytes packet = in.bytes(in.u16());
    // It is not all there yet, or is RTCP, which some cameras send on the channel for RTP.
    if (!read_header(packet)) break;
    const auto known = tracks_.find(channel);
    if (known == tracks_.end()) {
      left_packet_.assign(packet.begin(), packet.end());
      left_channel_ = channel;
      break;
    }
    run.packets.push_back({known->second, packet});
    run.size = waiting.size() - in.bytes_left();
  }
  return run;
}

void InterleavedPackets::note_packet(unsigned track, Bytes packet) {
  // If the channel has no track, the owner drops the packet that was left to it and reports a later
  // one. So the bytes must match before the channel is given to this track.
  if (!packet.empty() && std::ranges::equal(packet, left_packet_)) tracks_[left_channel_] = track;
  left_packet_.clear();
}

}  // namespace cammeta::rtp
