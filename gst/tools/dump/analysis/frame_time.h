// SPDX-License-Identifier: LGPL-2.1-or-later
// A frame's time on each clock that is known.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>

#include "record/record.h"
#include "support/zone.h"

namespace cammeta::dump {

struct FrameTime {
  GstClockTime stream_time = GST_CLOCK_TIME_NONE;
  std::optional<std::int64_t> unix_us;
  std::optional<std::int64_t> local_us;
  // The time by which frames of different files and cameras are compared. It is UTC where the
  // camera sends that, and otherwise the best estimate of UTC.
  std::optional<std::int64_t> common_us;
};

// Gives each record of one track its FrameTime.
class FrameTimer {
 public:
  explicit FrameTimer(const Zone& zone) : zone_(&zone) {}

  // A local time with no UTC is taken to be in the zone. A record with no clock continues from the
  // last one that had a clock, by stream time.
  FrameTime time_of(const Record& record, GstClockTime stream_time);

 private:
  const Zone* zone_;
  FrameTime last_with_clock_;
};

// The common time of a frame without a clock, going by another frame of its track.
std::optional<std::int64_t> estimate_common_us(GstClockTime stream_time, const FrameTime& known);

// By the stream's clock, or else the camera's. GST_CLOCK_TIME_NONE if none of them ran forward.
GstClockTime time_between(const FrameTime& start, const FrameTime& end);

}  // namespace cammeta::dump
