// SPDX-License-Identifier: LGPL-2.1-or-later
// A camera's RTP packets, a bad network for them, and a receiver. Nothing here reads a real clock.
#pragma once

#include <string>
#include <vector>

#include "tests/support/harness.h"

namespace cammeta {

inline constexpr GstClockTime frame_duration = 40 * GST_MSECOND;

// Bytes alone, as on a wire: no meta can travel with them.
struct Packet {
  ByteVector bytes;
  unsigned frame;
};

struct Transmission {
  std::string caps;
  std::vector<Packet> packets;
};

// Runs numbered pictures, with the records of cammetatestsrc, through two parts of a pipeline.
Transmission transmit(const std::string& encoder, const std::string& to_rtp, unsigned frames);

// In percent of the packets.
struct Faults {
  unsigned lost = 0;
  unsigned duplicated = 0;
  unsigned delayed = 0;
  // Each loss takes up to so many packets in a row.
  unsigned longest_burst = 1;
};

struct Delivery {
  std::vector<Packet> packets;
  // For each frame, whether all its packets are among them.
  std::vector<bool> is_whole;
};

// Frame 0 is never lost and its first packet is never late, so a receiver's times count from it.
Delivery deliver(const std::vector<Packet>& sent, const Faults& faults, unsigned seed);

// All that comes out of `receiver`, which is in gst-launch syntax.
std::vector<BufferPtr> receive(const std::string& receiver, const std::string& caps,
                               const std::vector<Packet>& packets);

}  // namespace cammeta
