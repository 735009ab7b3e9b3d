// SPDX-License-Identifier: LGPL-2.1-or-later
// Reads the link, IP and transport headers of a captured frame, down to its UDP or TCP payload.
#pragma once

#include <array>
#include <compare>
#include <optional>
#include <string>

#include "bits/bytes.h"

namespace cammeta::capture {

struct Address {
  bool is_ipv6 = false;
  std::array<std::uint8_t, 16> bytes{};

  auto operator<=>(const Address&) const = default;
};

// One direction of the traffic between two sockets.
struct Path {
  Address from;
  Address to;
  std::uint16_t from_port = 0;
  std::uint16_t to_port = 0;
  bool is_tcp = false;

  auto operator<=>(const Path&) const = default;
  // As tcpdump prints it: "10.0.0.5:5556 > 10.0.0.1:5004".
  std::string describe() const;
};

struct Packet {
  Path path;
  Bytes payload;
  // The end of this UDP payload is missing: the capture kept only the start, or this is the first
  // of several IP fragments.
  bool is_cut = false;
  // The rest is set for TCP only.
  std::uint32_t sequence = 0;
  bool opens = false;
  bool closes = false;
};

// The header that a capture puts in front of each IP packet.
enum class LinkType : std::uint8_t { ethernet, linux_cooked, linux_cooked_2, loopback, raw_ip };

// Returns nothing for a frame that holds neither UDP nor TCP. The payload points into `frame`.
std::optional<Packet> read_packet(LinkType link_type, Bytes frame);

}  // namespace cammeta::capture
