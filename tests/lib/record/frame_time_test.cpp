// SPDX-License-Identifier: LGPL-2.1-or-later
// The time of a frame.

#include "state/frame_time.h"

#include <gtest/gtest.h>

#include "vendors/onvif/onvif.h"

namespace cammeta {
namespace {

constexpr std::int64_t reception_us = 1'741'597'200 * us_per_second;

Record received_with_clock_ahead_by(std::int64_t us) {
  Record record;
  record.set(fields::received_unix_us, reception_us);
  record.set_utc(reception_us + us);
  return record;
}

TEST(FrameTime, IsTheCamerasWithinAMinuteOfReception) {
  for (const std::int64_t sign : {-1, 1}) {
    const std::int64_t minute = sign * 60 * us_per_second;
    const Record near = received_with_clock_ahead_by(minute);
    EXPECT_EQ(frame_unix_us(near), reception_us + minute);
    EXPECT_EQ(frame_unix_us(near, reception_us + 7), reception_us + 7);
    EXPECT_EQ(disbelieved_clock_error_us(near), std::nullopt);

    const Record far = received_with_clock_ahead_by(minute + sign);
    EXPECT_EQ(frame_unix_us(far), reception_us);
    EXPECT_EQ(frame_unix_us(far, reception_us + minute), reception_us);
    EXPECT_EQ(disbelieved_clock_error_us(far), minute + sign);
  }
}

TEST(FrameTime, AReplayedTimeIsAlwaysBelieved) {
  Record record = received_with_clock_ahead_by(-86'400 * us_per_second);
  record.set(onvif::cseq, 3);
  EXPECT_EQ(frame_unix_us(record), record.get(fields::unix_us));
}

TEST(FrameTime, ALocalTimeCountsOnlyWithItsOffset) {
  Record record;
  record.set(fields::local_time, reception_us + 3605 * us_per_second);
  EXPECT_EQ(frame_unix_us(record), std::nullopt);
  record.set(fields::received_unix_us, reception_us);
  EXPECT_EQ(frame_unix_us(record), reception_us);
  record.set(fields::utc_offset, 3600);
  EXPECT_EQ(frame_unix_us(record), reception_us + 5 * us_per_second);
}

TEST(FrameTime, WithNoTimeOfReceptionAnyClockIsBelieved) {
  Record record;
  record.set_utc(0);
  EXPECT_EQ(frame_unix_us(record), 0);
}

TEST(UtcMapping, TimesFramesFromTheLastThatHadAUtc) {
  UtcMapping mapping;
  EXPECT_EQ(mapping.unix_us_at(0), std::nullopt);
  mapping.note(100, reception_us);
  mapping.note(200, std::nullopt);
  mapping.note(300, INT64_MAX);
  EXPECT_EQ(mapping.unix_us_at(40), reception_us - 60);
  mapping.note(400, 5000);
  EXPECT_EQ(mapping.unix_us_at(450), 5050);
  mapping.reset();
  EXPECT_EQ(mapping.unix_us_at(450), std::nullopt);
}

}  // namespace
}  // namespace cammeta
