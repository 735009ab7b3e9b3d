// SPDX-License-Identifier: LGPL-2.1-or-later
// The time of a frame. File names, messages, events, searches and exports all go by it.
#pragma once

#include <cstdint>
#include <optional>

#include "record/calendar.h"
#include "record/record.h"

namespace cammeta {

// A camera's clock that is further than this from the time of reception is not believed.
inline constexpr std::int64_t largest_clock_error_us = 60 * us_per_second;

// How far the camera's clock is ahead of the time of reception, if that is too far to believe it.
std::optional<std::int64_t> disbelieved_clock_error_us(const Record& record);

// The camera's UTC, unless that is absent or not believed, and then the time of reception.
// `reference_us` is the frame's reference timestamp, if it has one. That is the camera's UTC made
// exact for this frame, where the record's clock counts whole seconds or belongs to an earlier one.
std::optional<std::int64_t> frame_unix_us(const Record& record,
                                          std::optional<std::int64_t> reference_us = std::nullopt);

// Maps a stream's own time, such as the running time, to UTC. Not every frame has a UTC, so the
// others are timed from the last one that had. All times are in microseconds.
class UtcMapping {
 public:
  // Does nothing for a frame without a UTC.
  void note(std::int64_t stream_us, std::optional<std::int64_t> unix_us) {
    if (unix_us && is_calendar_time(*unix_us)) lead_us_ = *unix_us - stream_us;
  }

  std::optional<std::int64_t> unix_us_at(std::int64_t stream_us) const {
    return lead_us_ ? std::optional(*lead_us_ + stream_us) : std::nullopt;
  }

  void reset() { lead_us_.reset(); }

 private:
  std::optional<std::int64_t> lead_us_;
};

}  // namespace cammeta
