// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/analysis/frame_time.h"

namespace cammeta::dump {

FrameTime FrameTimer::time_of(const Record& record, GstClockTime stream_time) {
  FrameTime time{stream_time, record.get(fields::unix_us), record.get(fields::local_time)};
  if (time.unix_us || time.local_us) {
    time.common_us = time.unix_us ? *time.unix_us : zone_->to_unix(*time.local_us);
    last_with_clock_ = time;
  } else {
    time.common_us = estimate_common_us(stream_time, last_with_clock_);
  }
  return time;
}

std::optional<std::int64_t> estimate_common_us(GstClockTime stream_time, const FrameTime& known) {
  const bool has_stream_times =
      GST_CLOCK_TIME_IS_VALID(stream_time) && GST_CLOCK_TIME_IS_VALID(known.stream_time);
  if (!known.common_us || !has_stream_times) return known.common_us;
  return *known.common_us + GST_TIME_AS_USECONDS(GST_CLOCK_DIFF(known.stream_time, stream_time));
}

GstClockTime time_between(const FrameTime& start, const FrameTime& end) {
  if (GST_CLOCK_TIME_IS_VALID(end.stream_time) && start.stream_time <= end.stream_time) {
    return end.stream_time - start.stream_time;
  }
  for (const auto clock : {&FrameTime::unix_us, &FrameTime::local_us}) {
    const auto& from = start.*clock;
    const auto& to = end.*clock;
    if (from && to && *from <= *to) return static_cast<GstClockTime>(*to - *from) * GST_USECOND;
  }
  return GST_CLOCK_TIME_NONE;
}

}  // namespace cammeta::dump
