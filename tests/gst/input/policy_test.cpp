// SPDX-License-Identifier: LGPL-2.1-or-later
// When a camera counts as offline, and when it is tried again.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <vector>

#include "input/retry_policy.h"
#include "input/watchdog.h"

namespace cammeta {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;

const Watchdog::Clock::time_point zero;

TEST(Watchdog, EachStepOfTheHandshakeHasTwentySecondsWhateverTheTimeout) {
  Watchdog watchdog(1s, zero);
  EXPECT_FALSE(watchdog.check(zero + 20s));
  EXPECT_THAT(*watchdog.check(zero + 21s), HasSubstr("gave no answer for 20 s"));
  watchdog.note_answer(zero + 19s);
  EXPECT_FALSE(watchdog.check(zero + 39s));
  EXPECT_THAT(*watchdog.check(zero + 40s), HasSubstr("sent no frame"));
}

TEST(Watchdog, ASteadyStreamHasTheTimeout) {
  Watchdog watchdog(5s, zero);
  for (int n = 0; n < 3; ++n) watchdog.note_frame(zero + n * 40ms);
  EXPECT_FALSE(watchdog.check(zero + 5s));
  EXPECT_THAT(*watchdog.check(zero + 6s), HasSubstr("stalled: the camera sent no frame for 5 s"));
}

TEST(Watchdog, ACameraThatSendsOneFrameInTenSecondsStaysOnline) {
  Watchdog watchdog(5s, zero);
  watchdog.note_frame(zero);
  for (int n = 0; n < 10; ++n) {
    watchdog.note_frame(zero + n * 10s);
    EXPECT_FALSE(watchdog.check(zero + n * 10s + 11s));
  }
  EXPECT_TRUE(watchdog.check(zero + 120s));
}

TEST(Watchdog, PacketsThatMakeNoFrameAreGivenAMinute) {
  Watchdog watchdog(5s, zero);
  for (int n = 0; n <= 60; ++n) {
    watchdog.note_packet(zero + n * 1s);
    ASSERT_FALSE(watchdog.check(zero + n * 1s));
  }
  EXPECT_THAT(*watchdog.check(zero + 61s), HasSubstr("no key frame"));
}

TEST(Watchdog, ATimeoutOfZeroWaitsForEver) { EXPECT_FALSE(Watchdog(0s, zero).check(zero + 1000h)); }

TEST(FailedLogins, NoThirtyMinutesHoldMoreThanFour) {
  for (const bool is_restarted_at_once : {false, true}) {
    FailedLogins logins;
    std::vector<FailedLogins::Clock::time_point> tries;
    for (auto now = zero; now < zero + 24h;) {
      tries.push_back(now);
      const auto wait = logins.add(now);
      now += is_restarted_at_once ? logins.time_until_allowed(now) + 1s : wait;
    }
    for (std::size_t n = 4; n < tries.size(); ++n) ASSERT_GT(tries[n] - tries[n - 4], 30min);
    EXPECT_GT(tries.size(), 150U);
  }
}

TEST(RetryPolicy, WaitsDoubleUntilFramesHaveCome) {
  RetryPolicy policy("doubling");
  for (const auto wait : {1s, 2s, 4s, 8s, 16s, 30s, 30s}) {
    EXPECT_EQ(policy.wait_after(Disconnection::Kind::failed, false), wait);
  }
  EXPECT_EQ(policy.wait_after(Disconnection::Kind::failed, true), 1s);
}

TEST(RetryPolicy, FailedLoginsOutlastThePolicyButNotTheLogin) {
  for (int n = 0; n < 4; ++n) {
    EXPECT_EQ(RetryPolicy("wrong").time_until_login_is_allowed(), 0s);
    RetryPolicy("wrong").wait_after(Disconnection::Kind::login_refused, false);
  }
  EXPECT_GT(RetryPolicy("wrong").time_until_login_is_allowed(), 29min);
  EXPECT_EQ(RetryPolicy("new").time_until_login_is_allowed(), 0s);
}

}  // namespace
}  // namespace cammeta
