// From a captured frame down to its UDP or TCP payload.
#pragma once

#include <array>
#include <compare>
#include <optional>
#include <string>

#include "bits/bytes.h"

namespace cammeta::dump {

struct Address {
  bool is_ipv6 = false;
  std::array<std::uint8_t, 16> bytes{};

  auto operator<=>(const Address&) const = default;
};

// One direction between two sockets.
struct Path {
  Address from;
  Address to;
  std::uint16_t from_port = 0;
  std::uint16_t to_port = 0;
  bool is_tcp = false;

  auto operator<=>(const Path&) const = default;
  // 10.0.0.5:5556 > 10.0.0.1:5004
  std::string describe() const;
};

struct Packet {
  Path path;
  Bytes payload;
  // The capture kept only the start, or this is the first of several IP fragments.
  bool is_cut = false;
  // Of TCP:
  std::uint32_t sequence = 0;
  bool opens = false;
  bool closes = false;
};

// `link_type` is one of libpcap's DLT_ numbers.
bool is_known_link_type(int link_type);
std::optional<Packet> read_packet(int link_type, Bytes frame);

}  // namespace cammeta::dump
