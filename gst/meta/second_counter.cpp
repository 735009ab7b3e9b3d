// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meta/second_counter.h"

#include <algorithm>
#include <cstdlib>

#include "record/clock.h"

namespace cammeta {
namespace {

constexpr std::int64_t one_second = GST_SECOND;
constexpr std::int64_t last_of_second = one_second - GST_USECOND;
// An overrun up to this is drift or jitter between the camera's clock and the timestamps.
constexpr std::int64_t largest_drift = 100 * GST_MSECOND;
// A B-frame lies at most this many seconds behind the latest frame. More is the clock being set.
constexpr std::int64_t most_seconds_reordered = 4;
// Times are wrapped to this range, so that no timestamp can overflow the sums below.
constexpr std::int64_t time_range = std::int64_t{1} << 61;

}  // namespace

GstClockTimeDiff SecondCounter::time_within_second(const Record& record, GstClockTime time,
                                                   bool is_pts) {
  const auto clock = wall_clock(record);
  if (!clock) return 0;
  const std::int64_t second = *clock / us_per_second;
  const bool has_time = GST_CLOCK_TIME_IS_VALID(time);
  const auto stream_time = static_cast<std::int64_t>(has_time ? time % time_range : 0);

  if (const auto ticks = record.get(fields::ticks)) {
    const std::int64_t tick_time = follow_ticks(*ticks, second, stream_time);
    if (!is_pts) return place(second, tick_time);
    ticks_->time = stream_time;
  }
  return has_time ? place(second, stream_time) : 0;
}

// Ticks wrap around, and run at 1 kHz on some cameras and at 90 kHz on others. Two frames that show
// the same second tell which, because at 1 kHz they cannot be a thousand ticks apart.
std::int64_t SecondCounter::follow_ticks(std::uint32_t ticks, std::int64_t second,
                                         std::int64_t time) {
  if (!ticks_) return ticks_.emplace(Ticks{ticks, second, time}).time;
  const std::int64_t step = static_cast<std::int32_t>(ticks - ticks_->count);
  const bool is_too_fast = std::abs(step) > (std::abs(second - ticks_->second) + 1) * 1000;
  if (is_too_fast || (second == ticks_->second && step != 0)) ticks_->run_at_90_khz = is_too_fast;
  ticks_->count = ticks;
  ticks_->second = second;
  ticks_->time += step * one_second / (ticks_->run_at_90_khz ? 90'000 : 1000);
  return ticks_->time %= time_range;
}

GstClockTimeDiff SecondCounter::place(std::int64_t second, std::int64_t time) {
  const bool is_reordered = second_ && time < latest_time_;
  reorders_ |= is_reordered;
  latest_time_ = is_reordered ? latest_time_ : time;

  const std::int64_t seconds_on = second - second_.value_or(second);
  const bool is_b_frame = is_reordered && seconds_on < 0 && seconds_on >= -most_seconds_reordered;
  const bool counts_on = reorders_ && !has_overrun_ && seconds_on > 0 &&
                         seconds_on <= most_seconds_reordered &&
                         time - second_start_ < (seconds_on + 1) * one_second;
  if (!second_ || (seconds_on != 0 && !is_b_frame && !counts_on)) {
    second_ = second;
    second_start_ = latest_time_ = time;
    has_overrun_ = false;
    return 0;
  }

  const std::int64_t counted = time - second_start_ - seconds_on * one_second;
  const std::int64_t within = std::clamp<std::int64_t>(counted, 0, last_of_second);
  if (counted - within <= largest_drift) {
    second_start_ += counted - within;
  } else {
    has_overrun_ = true;
  }
  if (counts_on) {
    second_ = second;
    second_start_ += seconds_on * one_second;
  }
  return within;
}

}  // namespace cammeta
