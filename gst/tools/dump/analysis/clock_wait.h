// SPDX-License-Identifier: LGPL-2.1-or-later
// The first records of a track may come before its clock, as they do before the first RTCP report.
// They are held back until the clock comes, so that their times can be worked out from it.
#pragma once

#include <cstdint>
#include <optional>

#include "input/location.h"
#include "tools/dump/analysis/frame_time.h"

namespace cammeta::dump {

class ClockWait {
 public:
  ClockWait(const Location& location, bool has_range)
      : is_over_(location.is_network()),
        // Somebody may be watching what a pipe gives, unless they search it for a range of time.
        is_brief_(location.is_live() && !has_range) {}

  bool is_over() const { return is_over_; }
  void end() { is_over_ = true; }

  // Whether to hold back the record that `timer` has just timed.
  bool holds(const FrameTimer& timer, const FrameTime& time) {
    if (timer.has_read_clock() || (is_brief_ && ++records_ > most_records_in_pipe)) return false;
    // A time of reception will do, so that only waits for as long as a sparse clock could take.
    if (!first_us_) first_us_ = time.common_us;
    return !time.common_us || *time.common_us - *first_us_ < longest_wait_us;
  }

 private:
  // Ten seconds at the usual frame rate.
  static constexpr unsigned most_records_in_pipe = 250;
  static constexpr std::int64_t longest_wait_us = G_TIME_SPAN_MINUTE;

  bool is_over_;
  bool is_brief_;
  unsigned records_ = 0;
  std::optional<std::int64_t> first_us_;
};

}  // namespace cammeta::dump
