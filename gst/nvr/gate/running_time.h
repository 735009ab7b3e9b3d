// Running time as a signed number, in which the gate and the clip sink compare their streams.
#pragma once

#include <gst/gst.h>

#include <algorithm>

namespace cammeta::gate {

// It is negative for frames that precede their segment, as after a seek.
using Time = GstClockTimeDiff;

// These leave room for the sum of two times, and for running time that counts from 1970.
inline constexpr Time forever = G_MAXINT64 / 3;
inline constexpr Time long_ago = -forever;

inline constexpr Time ns_per_us = GST_USECOND;

inline Time to_time(GstClockTime nanoseconds) {
  return static_cast<Time>(std::min<GstClockTime>(nanoseconds, forever - 1));
}

inline Time running_time(const GstSegment& segment, GstClockTime timestamp) {
  if (segment.format != GST_FORMAT_TIME) return to_time(timestamp);
  guint64 magnitude = 0;
  const int sign =
      gst_segment_to_running_time_full(&segment, GST_FORMAT_TIME, timestamp, &magnitude);
  return sign * to_time(magnitude);
}

}  // namespace cammeta::gate
