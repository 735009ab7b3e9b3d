// SPDX-License-Identifier: LGPL-2.1-or-later
// The order of captured RTP packets, and RTSP's framing on TCP.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>
#include <string>
#include <vector>

#include "capture/packet_order.h"
#include "capture/rtsp_connection.h"
#include "tests/support/bytes.h"

namespace cammeta::capture {
namespace {

using testing::ElementsAre;

constexpr std::uint64_t second_ns = 1'000'000'000;

// Each packet is one letter, so that what comes out reads as a word.
class OrderTest : public testing::Test {
 protected:
  void send(std::uint16_t sequence, std::string_view letters, std::uint64_t arrival_ns = 0) {
    for (const char letter : letters) {
      order_.add(sequence++,
                 {.bytes = {static_cast<std::uint8_t>(letter)}, .arrival_ns = arrival_ns});
      take(false);
    }
  }

  const std::string& finish() {
    take(true);
    return taken_;
  }

  PacketOrder order_;

 private:
  void take(bool is_at_end) {
    while (const auto packet = order_.take(is_at_end)) taken_ += as_text(packet->bytes);
  }

  std::string taken_;
};

TEST_F(OrderTest, SortsAcrossTheWrapAndDropsDuplicates) {
  send(65534, "ab");
  send(2, "ef");
  send(65535, "bcde");
  EXPECT_EQ(finish(), "abcdef");
  EXPECT_EQ(order_.missing(), 0U);
}

TEST_F(OrderTest, TheSameBytesLaterAreAnotherPlayOfTheStream) {
  send(0, "abc");
  send(0, "abc", 5 * second_ns);
  EXPECT_EQ(finish(), "abcabc");
  EXPECT_EQ(order_.missing(), 0U);
}

TEST_F(OrderTest, PacketsThatComeTooLateAreMissingAndNoRestart) {
  send(0, "a");
  send(3, std::string(100, 'x'));
  send(1, "bc");
  send(103, "z");
  EXPECT_EQ(finish(), "a" + std::string(100, 'x') + "z");
  EXPECT_EQ(order_.missing(), 2U);
}

TEST_F(OrderTest, OneStrayNumberDoesNotUpsetTheRest) {
  send(10, "ab");
  send(20000, "?");
  send(12, "cd");
  EXPECT_EQ(finish(), "abcd");
  EXPECT_FALSE(order_.has_leapt());
}

TEST_F(OrderTest, ALossBeforeARestartIsStillCounted) {
  send(500, "a");
  send(502, "c");
  send(7, "de");
  EXPECT_EQ(finish(), "acde");
  EXPECT_EQ(order_.missing(), 1U);
}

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
