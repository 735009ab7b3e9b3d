// SPDX-License-Identifier: LGPL-2.1-or-later

#include "rtp/track_clock.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <random>
#include <vector>

namespace cammeta::rtp {
namespace {

// The camera's and the receiver's times of frame `n`, in seconds.
using Times = std::function<double(int n)>;

double steady(int n) { return n * 0.04; }

// The timestamps wrap after a second, and the receiver's clock starts at 100 s.
Frame frame_at(double stated, double arrival, int rate = 90'000, bool may_be_reordered = false) {
  return {.timestamp = static_cast<std::uint32_t>(std::llround((stated - 1) * rate)),
          .arrival_ns = static_cast<std::uint64_t>(std::llround((100 + arrival) * 1e9)),
          .may_be_reordered = may_be_reordered};
}

double seconds_of(std::int64_t place_ns) { return static_cast<double>(place_ns) / 1e9 - 100; }

std::vector<double> place(int count, const Times& stated, const Times& arrival,
                          bool may_be_reordered = false) {
  TrackClock clock(90'000, 0);
  std::vector<double> places;
  places.reserve(count);
  for (int n = 0; n < count; ++n) {
    places.push_back(seconds_of(
        clock.time_video(frame_at(stated(n), arrival(n), 90'000, may_be_reordered)).place_ns));
  }
  return places;
}

// The steering may change a distance by 500 ppm, and as much again around a repair.
void expect_even(const std::vector<double>& places, double interval = 0.04) {
  for (std::size_t n = 1; n < places.size(); ++n) {
    ASSERT_NEAR(places[n] - places[n - 1], interval, interval * 0.0011) << "at frame " << n;
  }
}

TEST(Timeline, JitterDoesNotShow) {
  std::mt19937 random(1);
  double last = 0;
  expect_even(place(5000, steady, [&](int n) {
    return last = std::max(last, steady(n) + std::uniform_real_distribution(0.0, 0.09)(random));
  }));
}

TEST(Timeline, AStallAndItsBacklogKeepTheSpacing) {
  for (const double stall : {0.3, 2.5, 4.9}) {
    for (const double backlog_speed : {1000.0, 4.0, 1.25}) {
      SCOPED_TRACE(testing::Message() << stall << " s, then " << backlog_speed << " times as fast");
      expect_even(place(2000, steady, [=](int n) {
        return n < 150 ? steady(n)
                       : std::max(steady(n), 6 + stall + (steady(n) - 6) / backlog_speed);
      }));
    }
  }
}

TEST(Timeline, ANetworkThatWasTooSlowLeavesNoDelayBehind) {
  // From 4 s on, 20 s of frames take 40 s. Then the backlog comes ten times as fast as it plays.
  const Times arrival = [](int n) {
    const double time = steady(n);
    return time < 4 ? time : time < 24 ? 2 * time - 4 : std::max(time, 44 + (time - 24) / 10);
  };
  const auto places = place(3000, steady, arrival);
  EXPECT_EQ(std::ranges::adjacent_find(places, std::greater_equal()), places.end());
  for (int n = 0; n < 3000; ++n) ASSERT_LT(places[n] - arrival(n), 0.5) << n;
  expect_even({places.begin() + 1500, places.end()});
}

TEST(Timeline, ABurstAtTheStartKeepsTheSpacingAndIsTakenBackSlowly) {
  const auto places =
      place(110'000, steady, [](int n) { return std::max(steady(n) - 2, n * 1e-4); });
  expect_even(places);
  EXPECT_NEAR(places[100] - (steady(100) - 2), 2, 0.01);
  EXPECT_NEAR(places.back(), steady(109'999) - 2, 0.02);
}

TEST(Timeline, BFramesAtTenFramesASecondKeepTheirOrderAndAreInTime) {
  // Each group of four is sent as P B B B.
  const Times shown = [](int n) { return n == 0 ? 0 : 0.1 * (n % 4 == 1 ? n + 3 : n - 1); };
  auto places = place(
      3001, shown, [](int n) { return 0.1 * n; }, true);
  EXPECT_LT(0.1 * 3000 - places[3000], 0.1001);
  std::ranges::sort(places);
  for (std::size_t n = 1; n < places.size(); ++n)
    ASSERT_NEAR(places[n] - places[n - 1], 0.1, 0.001) << n;
}

TEST(Timeline, FollowsACrystalThatDriftsForADay) {
  for (const double drift : {-200e-6, 200e-6}) {
    const auto places = place(
        86'400, [=](int n) { return n * (1 + drift); }, [](int n) { return n; });
    expect_even(places, 1);
    EXPECT_NEAR(places.back(), 86'399, 0.02);
  }
}

TEST(Timeline, AFrameThatIsStampedHoursOffKeepsItsPlace) {
  for (const double error : {-9800.0, 9800.0, -0.5, 20.0}) {
    SCOPED_TRACE(error);
    expect_even(place(
        500, [=](int n) { return steady(n) + (n % 50 == 35 ? error : 0); }, steady));
  }
}

TEST(Timeline, AClockThatIsSetMakesNoStep) {
  for (const double step : {-3600.0, -0.3, 3.0, 3600.0}) {
    SCOPED_TRACE(step);
    expect_even(place(
        500, [=](int n) { return steady(n) + (n >= 100 ? step : 0); }, steady));
  }
}

TEST(Timeline, FramesThatTheCameraDropsLeaveTheirGap) {
  const Times with_gap = [](int n) { return steady(n) + (n >= 100 ? 3 : 0); };
  EXPECT_NEAR(place(200, with_gap, with_gap).back(), with_gap(199), 1e-6);
}

// Some cameras step their timestamps by the nominal frame rate, or count at another rate than they
// say.
TEST(Timeline, AClockAtTheWrongRateStaysNearTheReceivers) {
  for (const double rate : {0.0, 0.5, 0.8, 0.99, 1.02, 2.0}) {
    SCOPED_TRACE(rate);
    const auto places = place(
        60'000, [=](int n) { return steady(n) * rate; }, steady);
    EXPECT_TRUE(std::ranges::adjacent_find(places, std::greater_equal()) == places.end());
    EXPECT_NEAR(places.back(), steady(59'999), 0.2);
  }
}

TEST(Timeline, NoFrameLiesBeforeTheLastConnections) {
  TrackClock clock(90'000, 103'000'000'000);
  EXPECT_DOUBLE_EQ(seconds_of(clock.time_video(frame_at(5, 1)).place_ns), 3);
}

TEST(SenderTime, FollowsTheReportThroughAWrongTimestampAndIgnoresAReportOfAnotherStream) {
  constexpr std::int64_t utc = 1'600'000'000'000'000'000;
  TrackClock clock(90'000, 0);
  EXPECT_FALSE(clock.time_video(frame_at(0, 0)).unix_ns);
  clock.note_report({utc, frame_at(0, 0).timestamp});
  for (int n = 1; n < 100; ++n) {
    if (n == 50) clock.note_report({utc, frame_at(5000, 0).timestamp});
    const FrameTimes times =
        clock.time_video(frame_at(steady(n) - (n == 20 ? 9800 : 0), steady(n)));
    ASSERT_EQ(times.unix_ns, utc + n * std::int64_t{40'000'000}) << n;
  }
}

TEST(SoundTime, StaysBesideTheVideoThroughABurst) {
  TrackClock video(90'000, 0);
  TrackClock sound(8000, 0);
  EXPECT_FALSE(sound.time_sound(frame_at(7, 0, 8000), video));
  for (int n = 0; n < 500; ++n) {
    const double arrival = std::max(steady(n) - 3, n * 1e-4);
    const std::int64_t picture = video.time_video(frame_at(steady(n), arrival)).place_ns;
    const auto heard = sound.time_sound(frame_at(7 + steady(n), arrival, 8000), video);
    ASSERT_NEAR(seconds_of(*heard), seconds_of(picture), 0.01) << n;
  }
}

TEST(SoundTime, AFaultyClockNeverGetsFarAheadOfTheVideo) {
  TrackClock video(90'000, 0);
  TrackClock sound(8000, 0);
  for (int n = 0; n < 2000; ++n) {
    const std::int64_t picture = video.time_video(frame_at(steady(n), steady(n))).place_ns;
    const auto heard = sound.time_sound(frame_at(steady(n) * 6, steady(n), 8000), video);
    ASSERT_LE(*heard - picture, 1'000'000'000) << n;
  }
}

}  // namespace
}  // namespace cammeta::rtp
