// SPDX-License-Identifier: LGPL-2.1-or-later
// From the bytes of an RTSP connection to H.264 pictures.

#include "carriers/rtp.h"
#include "rtp/fragment_joiner.h"
#include "rtp/frame_assembler.h"
#include "rtp/interleaved.h"
#include "rtp/predicted_picture.h"
#include "rtp/track.h"
#include "tests/fuzz/targets.h"
#include "tests/support/bytes.h"

namespace cammeta {
namespace {

const ByteVector first_interleaved = hex("24 00 000f 80e0 0001 00000000 00000000 419a11");

void receive_interleaved(Bytes input) {
  const std::size_t length_size = take_byte(input) % 2 * 4;
  rtp::InterleavedPackets connection;
  connection.find(first_interleaved);
  connection.note_packet(0, Bytes(first_interleaved).subspan(4));
  const auto run = connection.find(input);
  require(run.size <= input.size(), "more was taken than had come");

  rtp::Track track(std::nullopt);
  rtp::FrameAssembler assembler(Codec::h264);
  for (const auto& packet : run.packets) {
    track.add(rtp::read_header(packet.bytes).value_or(rtp::Header{}), packet.bytes, 0);
    while (auto next = track.take(0)) assembler.add(std::move(*next));
  }
  assembler.finish();
  rtp::FragmentJoiner joiner;
  while (auto frame = assembler.take()) {
    joiner.join(Codec::h264, frame->packets);
    const auto picture = rtp::depayload_predicted_picture(frame->packets, length_size);
    require(!picture || picture->size() <= 2 * input.size(), "more came out than went in");
  }
}

}  // namespace

void add_rtp_target(std::vector<FuzzTarget>& targets) {
  const ByteVector aggregate_and_fragments =
      hex("24 00 0019 8060 0002 00000e10 00000000 18 0002 0930 0006 060502abcd80"
          "24 00 0010 8060 0003 00000e10 00000000 5c81 9a11"
          "24 00 0010 80e0 0004 00000e10 00000000 5c41 2233");
  targets.push_back({"rtp-frames",
                     receive_interleaved,
                     {hex("00") + first_interleaved + aggregate_and_fragments,
                      hex("01") + aggregate_and_fragments}});
}

}  // namespace cammeta
