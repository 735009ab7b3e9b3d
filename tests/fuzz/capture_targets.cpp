// SPDX-License-Identifier: LGPL-2.1-or-later
// The parsers of lib/capture, joined as cammeta-dump joins them.

#include <algorithm>

#include "bits/bit_reader.h"
#include "capture/encoding_guess.h"
#include "capture/packet.h"
#include "capture/rtsp_connection.h"
#include "carriers/rtp.h"
#include "rtp/packet_order.h"
#include "tests/fuzz/targets.h"
#include "tests/support/bytes.h"

namespace cammeta {
namespace {

class CaptureReader {
 public:
  void add(capture::LinkType link_type, Bytes frame) {
    const auto packet = capture::read_packet(link_type, frame);
    if (!packet) return;
    require(packet->payload.size() < frame.size(), "a payload larger than its frame");
    require(!packet->path.describe().empty(), "a path with no description");
    if (packet->path.is_tcp) {
      connection_.add(*packet, handlers_);
    } else {
      add_rtp(packet->payload);
    }
  }

  // Returns how many bytes of RTP came out.
  std::size_t finish() {
    connection_.finish(handlers_);
    drain(true);
    require(order_.held().empty(), "packets are held after the end");
    return delivered_;
  }

 private:
  void add_rtp(Bytes packet) {
    const auto header = rtp::read_header(packet);
    if (!header) return;
    const capture::PayloadSample sample{packet.subspan(rtp::fixed_header_size), true};
    capture::guess_encoding({&sample, 1});
    order_.add(header->sequence, {copy_of(packet), header->timestamp});
    drain(false);
  }

  void drain(bool is_at_end) {
    while (const auto entry = order_.take(is_at_end)) {
      require(entry->number > last_number_, "packets came out of order");
      last_number_ = entry->number;
      delivered_ += entry->bytes.size();
    }
  }

  capture::RtspConnection connection_;
  capture::RtspConnection::Handlers handlers_{
      [](std::string_view body) { copy_of(as_bytes(body)); },
      [this](Bytes packet) { add_rtp(packet); }};
  rtp::PacketOrder order_;
  std::optional<std::int64_t> last_number_;
  std::size_t delivered_ = 0;
};

// The input is a link type, and then frames that each follow a length of one byte.
void read_capture(Bytes input) {
  constexpr unsigned link_types = static_cast<unsigned>(capture::LinkType::raw_ip) + 1;
  const auto link_type = static_cast<capture::LinkType>(take_byte(input) % link_types);
  const std::size_t size = input.size();
  CaptureReader reader;
  while (!input.empty()) {
    const std::size_t stated = take_byte(input);
    const Bytes frame = input.first(std::min(stated, input.size()));
    // A copy, so that the sanitizer sees a read past the frame's end.
    reader.add(link_type, copy_of(frame));
    input = input.subspan(frame.size());
  }
  require(reader.finish() <= size, "more came out than went in");
}

ByteVector with_length(const ByteVector& frame) { return steering(frame.size()) + frame; }

ByteVector rtp_packet(std::size_t sequence) {
  return hex("80 60 00") + steering(sequence) + hex("00 00 0e 10 00 00 00 01 7c 85 88 55");
}

ByteVector ipv4_header(std::size_t protocol) {
  return hex("45 00 00 00 00 00 00 00 40") + steering(protocol) +
         hex("00 00 c0 00 02 01 c0 00 02 02");
}

ByteVector udp_seed(std::size_t link_type, const ByteVector& headers) {
  ByteVector seed = steering(link_type);
  for (const std::size_t sequence : {100, 102, 101, 101, 105, 1, 2, 3}) {
    append(seed, with_length(headers + hex("15 b4 13 8c 00 18 00 00") + rtp_packet(sequence)));
  }
  return seed;
}

ByteVector tcp_seed() {
  const ByteVector stream = copy_of(as_bytes("RTSP/1.0 200 OK\r\nContent-Length: 3\r\n\r\nv=0")) +
                            hex("24 14 00 10") + rtp_packet(1) + hex("24 14 00 10") + rtp_packet(2);
  ByteVector seed = steering(static_cast<std::size_t>(capture::LinkType::raw_ip));
  for (const std::size_t at : {0, 40, 20, 60, 80}) {
    const Bytes piece = Bytes(stream).subspan(at, std::min<std::size_t>(20, stream.size() - at));
    append(seed, with_length(ipv4_header(6) + hex("02 2a 9c 40 00 00 00") + steering(at) +
                             hex("00 00 00 00 50 18 03 e8 00 00 00 00") + copy_of(piece)));
  }
  return seed;
}

}  // namespace

void add_capture_targets(std::vector<FuzzTarget>& targets) {
  const ByteVector vlan = ByteVector(12) + hex("81 00 00 02 08 00");
  const ByteVector ipv6 =
      hex("60 00 00 00 00 00 00 40") + ByteVector(32) + hex("11 00 01 04 00 00 00 00");
  targets.push_back(
      {"capture",
       read_capture,
       {udp_seed(static_cast<std::size_t>(capture::LinkType::ethernet), vlan + ipv4_header(17)),
        udp_seed(static_cast<std::size_t>(capture::LinkType::raw_ip), ipv6), tcp_seed()}});
}

}  // namespace cammeta
