// SPDX-License-Identifier: LGPL-2.1-or-later
// A frame's time on each clock that is known.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>

#include "record/record.h"
#include "state/frame_time.h"
#include "support/zone.h"

namespace cammeta::dump {

struct FrameTime {
  GstClockTime stream_time = GST_CLOCK_TIME_NONE;
  // The frame's time, as frame_unix_us() gives it or as it follows from the nearest clock.
  std::optional<std::int64_t> unix_us;
  std::optional<std::int64_t> local_us;
  // The time by which frames of different files and cameras are compared. It is `unix_us`, or else
  // the local time taken to be in the user's zone.
  std::optional<std::int64_t> common_us;
};

// Gives each frame of one track its FrameTime.
class FrameTimer {
 public:
  // If the user has named the zone, it also gives local time to frames that have only UTC.
  FrameTimer(const Zone& zone, bool is_zone_named) : zone_(&zone), is_zone_named_(is_zone_named) {}

  // A frame without the camera's clock is timed from the last one that had it, by the time of
  // reception or else by stream time. It may lie before that frame.
  FrameTime time_of(const Record& record, GstClockTime stream_time);

  // Starts from a frame whose time an earlier reading of the track has worked out.
  void start_from(const FrameTime& known, std::optional<std::int64_t> received_us);

  // Whether a record has had the camera's own clock. A time of reception is none.
  bool has_read_clock() const { return has_read_clock_; }

 private:
  // Zones change their offset on a whole minute, and looking it up is slow.
  struct OffsetInMinute {
    std::optional<std::int64_t> minute;
    std::int64_t offset_us = 0;
  };

  FrameTime by_utc(const Record& record, std::int64_t unix_us);
  FrameTime by_local_time(std::int64_t local_us, GstClockTime stream_time);
  FrameTime by_earlier_frame(GstClockTime stream_time);
  std::optional<std::int64_t> local_time_at(std::int64_t common_us);
  std::optional<std::int64_t> expected_at(GstClockTime stream_time) const;
  void remember(const FrameTime& time);

  const Zone* zone_;
  bool is_zone_named_;
  bool has_read_clock_ = false;
  UtcMapping from_reception_;
  UtcMapping from_stream_;
  std::optional<std::int64_t> last_common_us_;
  bool is_common_utc_ = false;
  // How far the camera's local time is ahead of the common time.
  std::optional<std::int64_t> local_offset_us_;
  OffsetInMinute at_utc_;
  OffsetInMinute at_local_time_;
};

// Nothing if the record has none, or one that cannot be true.
std::optional<std::int64_t> reception_time_of(const Record& record);

// By the stream's clock, or else the camera's. GST_CLOCK_TIME_NONE if none of them ran forward.
GstClockTime time_between(const FrameTime& start, const FrameTime& end);

}  // namespace cammeta::dump
