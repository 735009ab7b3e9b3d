// SPDX-License-Identifier: LGPL-2.1-or-later

#include "rtp/packet_order.h"

#include <gtest/gtest.h>

#include <string>

namespace cammeta::rtp {
namespace {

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

}  // namespace
}  // namespace cammeta::rtp
