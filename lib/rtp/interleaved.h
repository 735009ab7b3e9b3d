// SPDX-License-Identifier: LGPL-2.1-or-later
// Picks RTP packets out of the bytes that wait on an RTSP connection (RFC 2326, section 10.12), and
// leaves everything else to the connection's owner.
#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "bits/bytes.h"

namespace cammeta::rtp {

// Only the owner has seen which channel the camera gave to each track. So the first packet of each
// channel is left to it, and the channel's track is the one for which that packet comes back.
class InterleavedPackets {
 public:
  struct Packet {
    unsigned track;
    Bytes bytes;
  };

  struct Run {
    std::vector<Packet> packets;
    // How many bytes they take up on the connection.
    std::size_t size = 0;
  };

  // The whole RTP packets of known channels with which `waiting` begins.
  Run find(Bytes waiting);
  // The owner has read this packet.
  void note_packet(unsigned track, Bytes packet);

 private:
  std::map<std::uint8_t, unsigned> tracks_;
  // The packet of an unknown channel at which find() has stopped.
  ByteVector left_packet_;
  std::uint8_t left_channel_ = 0;
};

}  // namespace cammeta::rtp
