// SPDX-License-Identifier: LGPL-2.1-or-later
// RTSP's framing on TCP.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>
#include <string>
#include <vector>

#include "capture/rtsp_connection.h"
#include "tests/support/bytes.h"

namespace cammeta::capture {
namespace {

using testing::ElementsAre;

std::vector<ByteVector> packets_in(Bytes stream, std::size_t segment_size) {
  std::vector<ByteVector> packets;
  const RtspConnection::Handlers handlers{
      [](std::string_view) {}, [&](Bytes packet) { packets.push_back(copy_of(packet)); }};
  RtspConnection connection;
  for (std::size_t at = 0; at < stream.size(); at += segment_size) {
    connection.add({.payload = stream.subspan(at, std::min(segment_size, stream.size() - at)),
                    .sequence = static_cast<std::uint32_t>(at)},
                   handlers);
  }
  connection.finish(handlers);
  return packets;
}

TEST(RtspConnectionTest, AFalseHeaderAtALateStartSwallowsNoPacket) {
  const ByteVector packet = hex("80 60 00 01 00 00 00 00 00 00 00 01 65");
  const ByteVector frame = hex("24 ff 00 0d") + packet;
  for (const char* lookalike : {"24 00 ff f0 80 55 55", "24 00 00 09 80 55 55"}) {
    for (const std::size_t segment_size : {5, 1000}) {
      EXPECT_THAT(packets_in(hex(lookalike) + frame + frame, segment_size),
                  ElementsAre(packet, packet));
    }
  }
}

TEST(RtspConnectionTest, AnotherProtocolYieldsNothing) {
  std::minstd_rand random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same bytes in each run
  ByteVector noise(100'000);
  for (std::uint8_t& byte : noise) byte = random() >> 8;
  EXPECT_THAT(packets_in(noise, 1460), ElementsAre());
}

}  // namespace
}  // namespace cammeta::capture
