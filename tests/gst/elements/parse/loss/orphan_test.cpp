// SPDX-License-Identifier: LGPL-2.1-or-later
// Which records are taken for those of a lost picture, and above all which are not.

#include <gtest/gtest.h>

#include "elements/parse/orphan_detector.h"
#include "tests/support/harness.h"

namespace cammeta {
namespace {

constexpr bool after_loss = true;

class Orphans : public testing::Test {
 protected:
  bool by_clock(std::int64_t clock_ms, GstClockTime pts_ms, bool discont = false) {
    Record record;
    record.set_utc(clock_ms * 1000);
    return is_orphan(record, pts_ms, discont);
  }

  bool by_ticks(std::uint32_t ticks, GstClockTime pts_ms, bool discont = false) {
    Record record;
    record.set(fields::ticks, ticks);
    return is_orphan(record, pts_ms, discont);
  }

  bool is_orphan(const Record& record, GstClockTime pts_ms, bool discont) {
    const BufferPtr picture = make_buffer({}, pts_ms * GST_MSECOND);
    if (discont) GST_BUFFER_FLAG_SET(picture.get(), GST_BUFFER_FLAG_DISCONT);
    return detector_.is_orphan(record, picture.get());
  }

  OrphanDetector detector_;
};

TEST_F(Orphans, ARecordFromTheGapIsOne) {
  EXPECT_FALSE(by_clock(5000, 0, after_loss));
  EXPECT_TRUE(by_clock(5040, 80, after_loss));
  EXPECT_TRUE(by_clock(5120, 160, after_loss));
  EXPECT_FALSE(by_clock(5230, 240, after_loss));
}

TEST_F(Orphans, TicksWrapAndRunAtEitherRate) {
  for (const std::uint32_t frame : {40U, 3600U}) {
    detector_ = {};
    EXPECT_FALSE(by_ticks(-frame, 0));
    EXPECT_TRUE(by_ticks(0, 80, after_loss));
    EXPECT_FALSE(by_ticks(3 * frame, 160, after_loss));
  }
}

TEST_F(Orphans, WithoutLossThereAreNone) {
  EXPECT_FALSE(by_clock(5000, 0));
  EXPECT_FALSE(by_clock(5040, 1000));
}

TEST_F(Orphans, AClockThatStandsOrStepsProvesNothing) {
  for (const std::int64_t clock_ms : {5000, 1000, 9000}) {
    detector_ = {};
    EXPECT_FALSE(by_clock(5000, 0));
    EXPECT_FALSE(by_clock(clock_ms, 80, after_loss));
  }
}

TEST_F(Orphans, NorDoesOneThatIsOutOfStep) {
  EXPECT_FALSE(by_clock(5000, 0));
  EXPECT_FALSE(by_clock(5040, 200));
  EXPECT_FALSE(by_clock(5080, 400, after_loss));
}

TEST_F(Orphans, NorOneThatCountsWholeSeconds) {
  Record record;
  record.set_counts_whole_seconds(true);
  record.set(fields::local_time, 5'000'000);
  EXPECT_FALSE(is_orphan(record, 0, false));
  record.set(fields::local_time, 6'000'000);
  EXPECT_FALSE(is_orphan(record, 1500, after_loss));
}

}  // namespace
}  // namespace cammeta
