// SPDX-License-Identifier: LGPL-2.1-or-later
// Finds where in its second a frame lies, for a camera whose clock counts whole seconds.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>

#include "record/record.h"

namespace cammeta {

// A second is taken to begin with the earliest frame that shows it. With B-frames that frame is not
// the first to arrive, so there the count goes on from the second before, and a frame that proves
// the count wrong corrects it.
class SecondCounter {
 public:
  // `time` is the frame's place in the stream. If it is not a presentation time, it says nothing
  // about the order of B-frames, and the camera's ticks are used where it sends them.
  GstClockTimeDiff time_within_second(const Record& record, GstClockTime time, bool is_pts);

 private:
  std::int64_t follow_ticks(std::uint32_t ticks, std::int64_t second, std::int64_t time);
  GstClockTimeDiff place(std::int64_t second, std::int64_t time);

  // The latest second that the camera has shown, and the time at which it began.
  std::optional<std::int64_t> second_;
  std::int64_t second_start_ = 0;
  std::int64_t latest_time_ = 0;
  bool reorders_ = false;
  // The second has lasted too long, so the next one cannot be counted on from it.
  bool has_overrun_ = false;

  struct Ticks {
    std::uint32_t count;
    std::int64_t second;
    std::int64_t time;
    bool run_at_90_khz = false;
  };
  std::optional<Ticks> ticks_;
};

}  // namespace cammeta
