// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/analysis/frame_time.h"

#include <cstdlib>
#include <utility>

#include "record/clock.h"

namespace cammeta::dump {
namespace {

std::int64_t stream_us_of(GstClockTime stream_time) {
  return static_cast<std::int64_t>(GST_TIME_AS_USECONDS(stream_time));
}

bool has_reception_time(const Record& record) {
  return record.has(fields::received_unix_us) &&
         is_calendar_time(record.integer(fields::received_unix_us));
}

}  // namespace

std::optional<std::int64_t> reception_time_of(const Record& record) {
  return has_reception_time(record) ? record.get(fields::received_unix_us) : std::nullopt;
}

// This runs for every frame of a search, so it copies few optionals, each of which stalls the CPU.
FrameTime FrameTimer::time_of(const Record& record, GstClockTime stream_time) {
  const bool is_received = has_reception_time(record);
  const std::int64_t received_us = is_received ? record.integer(fields::received_unix_us) : 0;
  FrameTime time;
  if (const auto camera_us = utc_of(record)) {
    has_read_clock_ = true;
    time = by_utc(record, is_received ? frame_unix_us(record).value_or(received_us) : *camera_us);
    if (is_received) from_reception_.note(received_us, time.unix_us);
  } else if (is_received) {
    // The time of reception alone would step back and forth around a clock that is seconds off.
    time = by_utc(record, from_reception_.unix_us_at(received_us).value_or(received_us));
  } else if (const auto local_us = record.get(fields::local_time)) {
    has_read_clock_ = true;
    time = by_local_time(*local_us, stream_time);
  } else {
    return by_earlier_frame(stream_time);
  }
  time.stream_time = stream_time;
  remember(time);
  return time;
}

void FrameTimer::start_from(const FrameTime& known, std::optional<std::int64_t> received_us) {
  if (received_us) from_reception_.note(*received_us, known.unix_us);
  remember(known);
}

FrameTime FrameTimer::by_utc(const Record& record, std::int64_t unix_us) {
  FrameTime time{
      .unix_us = unix_us, .local_us = record.get(fields::local_time), .common_us = unix_us};
  if (time.local_us) {
    // A local time is shown only if it tells the same moment as the frame's time.
    const auto camera_us = utc_of(record);
    const bool is_wrong =
        camera_us ? *camera_us != unix_us
                  : std::abs(*time.local_us - unix_us) > largest_utc_offset * us_per_second;
    if (!is_wrong) return time;
    local_offset_us_.reset();
    if (camera_us) local_offset_us_ = *time.local_us - *camera_us;
  }
  time.local_us = local_time_at(unix_us);
  return time;
}

FrameTime FrameTimer::by_local_time(std::int64_t local_us, GstClockTime stream_time) {
  const std::int64_t minute = local_us / G_TIME_SPAN_MINUTE;
  if (std::exchange(at_local_time_.minute, minute) != minute) {
    // In the hour that repeats, the reading that continues the frames before it is the right one.
    const std::int64_t earlier = zone_->to_unix(local_us, Zone::Repeated::earlier);
    const std::int64_t later = zone_->to_unix(local_us, Zone::Repeated::later);
    const std::int64_t expected = expected_at(stream_time).value_or(earlier);
    const bool is_later = std::abs(later - expected) < std::abs(earlier - expected);
    at_local_time_.offset_us = local_us - (is_later ? later : earlier);
  }
  return {.local_us = local_us, .common_us = local_us - at_local_time_.offset_us};
}

FrameTime FrameTimer::by_earlier_frame(GstClockTime stream_time) {
  const auto us = expected_at(stream_time);
  if (!us) return {stream_time};
  return {stream_time, is_common_utc_ ? us : std::nullopt, local_time_at(*us), us};
}

std::optional<std::int64_t> FrameTimer::local_time_at(std::int64_t common_us) {
  if (!is_zone_named_) {
    return local_offset_us_ ? std::optional(common_us + *local_offset_us_) : std::nullopt;
  }
  const std::int64_t minute = common_us / G_TIME_SPAN_MINUTE;
  if (std::exchange(at_utc_.minute, minute) != minute) {
    at_utc_.offset_us = zone_->to_wall(common_us) - common_us;
  }
  return common_us + at_utc_.offset_us;
}

std::optional<std::int64_t> FrameTimer::expected_at(GstClockTime stream_time) const {
  if (!GST_CLOCK_TIME_IS_VALID(stream_time)) return last_common_us_;
  const auto us = from_stream_.unix_us_at(stream_us_of(stream_time));
  return us ? us : last_common_us_;
}

void FrameTimer::remember(const FrameTime& time) {
  is_common_utc_ = time.unix_us.has_value();
  if (!time.common_us) return last_common_us_.reset();
  const std::int64_t common_us = *time.common_us;
  last_common_us_ = common_us;
  if (time.local_us) local_offset_us_ = *time.local_us - common_us;
  if (GST_CLOCK_TIME_IS_VALID(time.stream_time)) {
    from_stream_.note(stream_us_of(time.stream_time), common_us);
  }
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
