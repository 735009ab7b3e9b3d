// SPDX-License-Identifier: LGPL-2.1-or-later
// Numbers and orders the packets that arrive on one channel of a camera.
//
// A track is known by its channel. Its SSRC may change at any time and may equal another track's,
// its first packet needs no second to confirm it, and nothing is assumed from the RTP-Info header.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "carriers/rtp.h"
#include "rtp/packet_order.h"

namespace cammeta::rtp {

class Track {
 public:
  // `reorder_wait_ns` is how long a missing packet is waited for. Give nothing for TCP, which keeps
  // the order by itself.
  explicit Track(std::optional<std::uint64_t> reorder_wait_ns);

  // Call take() until it gives nothing before adding the next packet.
  void add(const Header& header, Bytes packet, std::uint64_t arrival_ns);
  // Notes a packet of another payload type. Some cameras count it in the track's sequence numbers,
  // and some give its number to the next packet as well.
  void pass_over(const Header& header);

  // The next packet in order, if it is due by `now_ns`.
  std::optional<Packet> take(std::uint64_t now_ns);

 private:
  std::optional<std::uint64_t> reorder_wait_ns_;
  std::optional<Header> last_;
  // The sequence numbers that other payload types have taken since the last packet.
  std::vector<std::uint16_t> passed_over_;

  // These are for UDP.
  PacketOrder order_;
  std::int64_t skipped_ = 0;

  // These are for TCP.
  std::optional<Packet> next_;
  std::int64_t number_ = 0;
};

}  // namespace cammeta::rtp
