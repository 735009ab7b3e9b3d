// SPDX-License-Identifier: LGPL-2.1-or-later

#include "rtp/track.h"

#include <gtest/gtest.h>

#include <string>

#include "rtp/rtcp.h"
#include "tests/support/bytes.h"

namespace cammeta::rtp {
namespace {

constexpr std::uint64_t track_ms = 1'000'000;
constexpr std::uint64_t reorder_wait = 200 * track_ms;

// Each packet is one letter, and a gap in what comes out is written as a dash.
class Channel {
 public:
  explicit Channel(std::optional<std::uint64_t> wait) : track_(wait) {}

  void send(std::uint16_t sequence, std::string_view letters, std::uint32_t ssrc = 1) {
    for (const char letter : letters) {
      track_.add({.sequence = sequence++, .ssrc = ssrc}, as_bytes({&letter, 1}), now_);
      wait(0);
    }
  }
  void send_other_type(std::uint16_t sequence) { track_.pass_over({.sequence = sequence}); }

  const std::string& wait(std::uint64_t duration) {
    now_ += duration;
    while (const auto packet = track_.take(now_)) {
      if (last_ && packet->number != *last_ + 1) taken_ += '-';
      last_ = packet->number;
      taken_ += as_text(packet->bytes);
    }
    return taken_;
  }

 private:
  Track track_;
  std::uint64_t now_ = 1000 * track_ms;
  std::optional<std::int64_t> last_;
  std::string taken_;
};

class AnyTransport : public testing::TestWithParam<std::optional<std::uint64_t>> {
 protected:
  Channel channel_{GetParam()};
};

INSTANTIATE_TEST_SUITE_P(TcpAndUdp, AnyTransport, testing::Values(std::nullopt, reorder_wait));

// A metadata track may send one packet when an alarm begins, and the next when it ends.
TEST_P(AnyTransport, TheFirstPacketDoesNotWaitForASecond) {
  channel_.send(40'000, "a");
  EXPECT_EQ(channel_.wait(0), "a");
}

TEST_P(AnyTransport, ANewSsrcIsNoLossWhetherOrNotItGoesOnCounting) {
  channel_.send(65'534, "ab", 1);
  channel_.send(0, "cd", 2);
  channel_.send(31'000, "e", 3);
  channel_.send(17, "fg", 4);
  EXPECT_EQ(channel_.wait(0), "abcdefg");
}

// Some cameras send a short packet of another type with the number of the next video packet.
TEST_P(AnyTransport, AnotherPayloadTypeMayShareANumberOrHaveItsOwn) {
  channel_.send(1, "a");
  channel_.send_other_type(2);
  channel_.send(2, "b");
  channel_.send_other_type(3);
  channel_.send(4, "c");
  EXPECT_EQ(channel_.wait(0), "abc");
}

TEST_P(AnyTransport, ALonePacketAfterALossOrALeapComesByItself) {
  channel_.send(1, "a");
  channel_.send(3, "b");
  EXPECT_EQ(channel_.wait(reorder_wait), "a-b");
  channel_.send(20'000, "c");
  EXPECT_EQ(channel_.wait(reorder_wait), "a-b-c");
}

TEST(OverTcp, NothingWaits) {
  Channel channel(std::nullopt);
  channel.send(1, "a");
  channel.send(5, "b");
  channel.send(0, "c");
  EXPECT_EQ(channel.wait(0), "a-bc");
}

TEST(OverUdp, ALatePacketIsWaitedForAndARepeatedOneDropped) {
  Channel channel(reorder_wait);
  channel.send(1, "a");
  channel.send(3, "cd");
  EXPECT_EQ(channel.wait(reorder_wait - track_ms), "a");
  channel.send(2, "bc");
  EXPECT_EQ(channel.wait(reorder_wait), "abcd");
}

// RFC 3550, section 6.4.1: 0xE3088E80 seconds after 1900 are 1,600,000,000 after 1970.
TEST(Rtcp, ReadsASenderReportAndAGoodbyeFromOneCompoundPacket) {
  const RtcpContent content = read_rtcp(
      hex("80 c8 0006 00000001 e3088e80 80000000 00015f90 00000001 00000001  81 cb 0001 00000001"));
  ASSERT_TRUE(content.report);
  EXPECT_EQ(content.report->unix_ns, 1'600'000'000'500'000'000);
  EXPECT_EQ(content.report->timestamp, 90'000U);
  EXPECT_TRUE(content.says_goodbye);
}

TEST(Rtcp, IgnoresAReportThatIsCutShortOrHasNoWallClock) {
  EXPECT_FALSE(read_rtcp(hex("80 c8 0006 00000001 e3088e80 80000000")).report);
  EXPECT_FALSE(
      read_rtcp(hex("80 c8 0006 00000001 00000000 00000000 00015f90 00000001 00000001")).report);
}

TEST(Payload, LiesBetweenTheExtensionAndThePadding) {
  EXPECT_EQ(as_text(payload_of(
                hex("b1 60 0001 00000000 00000001 cccccccc abac 0001 eeeeeeee 6869 0002"))),
            "hi");
  EXPECT_TRUE(payload_of(hex("90 60 0001 00000000 00000001 abac 0009 6869")).empty());
}

}  // namespace
}  // namespace cammeta::rtp
