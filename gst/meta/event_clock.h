// SPDX-License-Identifier: LGPL-2.1-or-later
// Gives every event a time, whether or not the camera knows it.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>

#include "state/frame_time.h"

namespace cammeta {

class EventClock {
 public:
  // The frame's time. A frame without one is timed from the last that had.
  std::optional<std::int64_t> unix_us_of(const Record& record, GstClockTime timestamp,
                                         std::optional<std::int64_t> reference_us) {
    frames_.note(in_us(timestamp), frame_unix_us(record, reference_us));
    return frames_.unix_us_at(in_us(timestamp));
  }

  // For a stream with no time at all: this machine's, counted from the first frame that asked.
  std::int64_t host_unix_us(GstClockTime timestamp) {
    has_used_host_ = true;
    if (!GST_CLOCK_TIME_IS_VALID(timestamp) || !host_.unix_us_at(0)) {
      host_.note(in_us(timestamp), g_get_real_time());
    }
    return host_.unix_us_at(in_us(timestamp)).value_or(0);
  }

  bool has_used_host() const { return has_used_host_; }

 private:
  static std::int64_t in_us(GstClockTime timestamp) {
    return GST_CLOCK_TIME_IS_VALID(timestamp) ? static_cast<std::int64_t>(timestamp / GST_USECOND)
                                              : 0;
  }

  UtcMapping frames_;
  UtcMapping host_;
  bool has_used_host_ = false;
};

}  // namespace cammeta
