// SPDX-License-Identifier: LGPL-2.1-or-later
// An RTP packet on its way from the network or a capture to a depayloader (RFC 3550, section 5.1).
#pragma once

#include <cstdint>

#include "bits/bytes.h"

namespace cammeta::rtp {

struct Packet {
  // Empty for a packet of another payload type, which only takes up a sequence number.
  ByteVector bytes;
  std::uint32_t timestamp = 0;
  std::uint64_t arrival_ns = 0;
  // Counts on through wraps and restarts. Lost packets leave gaps.
  std::int64_t number = 0;
  // This is the first packet since the sender began its sequence numbers again.
  bool restarts = false;
};

// These take a packet that has at least the fixed header.
inline std::uint8_t payload_type_of(Bytes packet) { return packet[1] & 0x7F; }
inline bool has_marker(Bytes packet) { return (packet[1] & 0x80) != 0; }
void set_marker(ByteVector& packet, bool marker);
// Writes `number` as the sequence number, and the same SSRC into every packet. A depayloader would
// take the packets after a restart for duplicates, and a new SSRC for a loss.
void renumber(Packet& packet);

// What lies between the header and the padding. Empty if the packet is too short for those.
Bytes payload_of(Bytes packet);

}  // namespace cammeta::rtp
