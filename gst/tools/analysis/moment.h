// A point in a stream, on each clock that is known.
#pragma once

#include <gst/gst.h>

#include <optional>

#include "record/record.h"

namespace cammeta::dump {

struct Moment {
  GstClockTime stream_time = GST_CLOCK_TIME_NONE;
  std::optional<std::int64_t> unix_us;
  std::optional<std::int64_t> local_us;
};

inline Moment moment_of(const Record& record, GstClockTime stream_time) {
  return {stream_time, record.get(fields::unix_us), record.get(fields::local_time)};
}

// By the stream's clock, or else the camera's. GST_CLOCK_TIME_NONE if none of them ran forward.
inline GstClockTime time_between(const Moment& start, const Moment& end) {
  if (GST_CLOCK_TIME_IS_VALID(end.stream_time) && start.stream_time <= end.stream_time) {
    return end.stream_time - start.stream_time;
  }
  for (const auto clock : {&Moment::unix_us, &Moment::local_us}) {
    const auto& from = start.*clock;
    const auto& to = end.*clock;
    if (from && to && *from <= *to) return static_cast<GstClockTime>(*to - *from) * GST_USECOND;
  }
  return GST_CLOCK_TIME_NONE;
}

}  // namespace cammeta::dump
