// The clock on which the combiner relates the track to the video.
#pragma once

#include <gst/gst.h>

#include <cstdint>

namespace cammeta::onvif {

// The running time in microseconds, which is negative before the start of the segment.
inline std::int64_t running_time_us(const GstSegment& segment, GstClockTime time) {
  int sign = 1;
  guint64 running = time;
  if (segment.format == GST_FORMAT_TIME) {
    sign = gst_segment_to_running_time_full(&segment, GST_FORMAT_TIME, time, &running);
  }
  return sign * static_cast<std::int64_t>(running / GST_USECOND);
}

}  // namespace cammeta::onvif
