// SPDX-License-Identifier: LGPL-2.1-or-later

#include "capture/packet.h"

#include <arpa/inet.h>

#include <algorithm>

#include "bits/bit_reader.h"

namespace cammeta::capture {
namespace {

struct LinkHeader {
  LinkType type;
  std::size_t size;
  // The offset of the EtherType, in a header that has one.
  std::optional<std::size_t> ether_type_at;
};

// The layouts are those of tcpdump.org's list of link-layer header types.
constexpr LinkHeader link_headers[] = {
    {LinkType::ethernet, 14, 12},
    {LinkType::linux_cooked, 16, 14},
    {LinkType::linux_cooked_2, 20, 0},
    {LinkType::loopback, 4},
    {LinkType::raw_ip, 0},
};

constexpr std::uint16_t ether_ipv4 = 0x0800;
constexpr std::uint16_t ether_ipv6 = 0x86DD;

bool is_vlan(std::uint16_t type) { return type == 0x8100 || type == 0x88A8 || type == 0x9100; }

struct IpPayload {
  std::uint8_t protocol;
  Bytes bytes;
};

void read_address(BitReader& in, bool is_ipv6, Address& address) {
  address.is_ipv6 = is_ipv6;
  std::ranges::copy(in.bytes(is_ipv6 ? 16 : 4), address.bytes.begin());
}

// Leaves out the link's padding. A sender that offloads segmentation states no length.
Bytes up_to(Bytes bytes, std::size_t stated) {
  return stated == 0 ? bytes : bytes.first(std::min(stated, bytes.size()));
}

// RFC 791, section 3.1. Fragments are not joined: metadata comes first in a packet, and the picture
// is not needed.
std::optional<IpPayload> read_ipv4(Bytes bytes, Path& path) {
  BitReader in(up_to(bytes, BitReader(bytes).u32() & 0xFFFF));
  const std::size_t header_size = (in.u8() & 15U) * std::size_t{4};
  in.bytes(5);  // service, length, identification
  const unsigned fragment_offset = in.u16() & 0x1FFFU;
  in.u8();  // time to live
  const std::uint8_t protocol = in.u8();
  in.u16();  // checksum
  read_address(in, false, path.from);
  read_address(in, false, path.to);
  if (header_size < 20 || fragment_offset != 0) return std::nullopt;
  in.bytes(header_size - 20);
  return IpPayload{protocol, in.rest()};
}

// RFC 8200, sections 3 and 4.
std::optional<IpPayload> read_ipv6(Bytes bytes, Path& path) {
  BitReader header(bytes);
  header.u32();  // version, class, flow label
  const std::size_t length = header.u16();
  std::uint8_t next = header.u8();
  header.u8();  // hop limit
  read_address(header, true, path.from);
  read_address(header, true, path.to);

  BitReader in(up_to(header.rest(), length));
  while (next == IPPROTO_HOPOPTS || next == IPPROTO_ROUTING || next == IPPROTO_DSTOPTS ||
         next == IPPROTO_FRAGMENT) {
    const bool is_fragment = next == IPPROTO_FRAGMENT;
    next = in.u8();
    const std::size_t more_words = in.u8();
    const unsigned fragment_offset = in.u16() >> 3;
    in.bytes(4 + (is_fragment ? 0 : more_words * 8));
    if (!in.ok() || (is_fragment && fragment_offset != 0)) return std::nullopt;
  }
  return IpPayload{next, in.rest()};
}

// RFC 768, and RFC 9293, section 3.1.
bool read_transport(const IpPayload& payload, Packet& packet) {
  BitReader in(payload.bytes);
  packet.path.from_port = in.u16();
  packet.path.to_port = in.u16();
  if (payload.protocol == IPPROTO_UDP) {
    packet.is_cut = in.u16() > payload.bytes.size();
    in.u16();  // checksum
  } else if (payload.protocol == IPPROTO_TCP) {
    packet.path.is_tcp = true;
    packet.sequence = in.u32();
    in.u32();  // acknowledgement
    const std::size_t header_size = (in.u8() >> 4) * std::size_t{4};
    const std::uint8_t flags = in.u8();
    packet.opens = (flags & 0x02) != 0;   // SYN
    packet.closes = (flags & 0x05) != 0;  // FIN, RST
    if (header_size < 20) return false;
    in.bytes(header_size - 14);
  } else {
    return false;
  }
  packet.payload = in.rest();
  return in.ok();
}

std::string describe_socket(const Address& address, std::uint16_t port) {
  char text[INET6_ADDRSTRLEN] = "";
  inet_ntop(address.is_ipv6 ? AF_INET6 : AF_INET, address.bytes.data(), text, sizeof text);
  const std::string host = text;
  return (address.is_ipv6 ? '[' + host + ']' : host) + ':' + std::to_string(port);
}

}  // namespace

std::string Path::describe() const {
  return describe_socket(from, from_port) + " > " + describe_socket(to, to_port);
}

std::optional<Packet> read_packet(LinkType link_type, Bytes frame) {
  const LinkHeader* link = std::ranges::find(link_headers, link_type, &LinkHeader::type);
  if (frame.size() <= link->size) return std::nullopt;

  BitReader in(frame.subspan(link->size));
  if (link->ether_type_at) {
    std::uint16_t type = BitReader(frame.subspan(*link->ether_type_at)).u16();
    while (is_vlan(type)) type = in.u32() & 0xFFFF;
    if (type != ether_ipv4 && type != ether_ipv6) return std::nullopt;
  }

  const Bytes ip = in.rest();
  const unsigned version = BitReader(ip).bits(4);
  Packet packet;
  const auto payload = version == 4   ? read_ipv4(ip, packet.path)
                       : version == 6 ? read_ipv6(ip, packet.path)
                                      : std::nullopt;
  if (!payload || !read_transport(*payload, packet)) return std::nullopt;
  return packet;
}

}  // namespace cammeta::capture
