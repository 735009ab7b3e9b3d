// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/live_timeline.h"

#include <algorithm>

namespace cammeta {
namespace {

// A camera that runs ahead is pulled back by one part in this many, which is far more than a
// crystal drifts and too little to see.
constexpr GstClockTimeDiff slew_divisor = 1000;
// Being ahead by more than this is a step in the camera's clock rather than a burst of frames.
constexpr GstClockTimeDiff longest_step = 10 * GST_SECOND;

}  // namespace

void LiveTimeline::begin_connection(FrameTiming timing, GstClockTime began,
                                    GstClockTime tolerance) {
  const std::scoped_lock lock(mutex_);
  timing_ = timing;
  began_ = static_cast<GstClockTimeDiff>(began);
  tolerance_ = static_cast<GstClockTimeDiff>(tolerance);
}

void LiveTimeline::end_connection() {
  const std::scoped_lock lock(mutex_);
  offset_.reset();
  first_picture_time_.reset();
}

GstClockTimeDiff LiveTimeline::offset_for_video(GstClockTime time, GstClockTime now,
                                                GstClockTime earliest) {
  const std::scoped_lock lock(mutex_);
  const auto stated = static_cast<GstClockTimeDiff>(time);
  const GstClockTimeDiff to_now = GST_CLOCK_DIFF(time, now);
  const GstClockTimeDiff to_earliest = GST_CLOCK_DIFF(time, earliest);
  if (!offset_) {
    // A recorder that replays over RTSP counts from the start of its recording.
    const bool is_placed = timing_ == FrameTiming::pipeline && stated >= began_;
    offset_ = std::max(is_placed ? 0 : to_now, to_earliest);
    first_picture_time_ = time;
  } else if (timing_ == FrameTiming::camera) {
    const GstClockTimeDiff lateness = to_now - *offset_;
    const GstClockTimeDiff step = stated - last_time_;
    if (lateness > tolerance_ || (step > longest_step && lateness < -longest_step)) {
      offset_ = std::max(to_now, to_earliest);
    } else if (lateness < -tolerance_ && step > 0) {
      *offset_ -= step / slew_divisor;
    }
  }
  last_time_ = stated;
  return *offset_;
}

std::optional<GstClockTimeDiff> LiveTimeline::offset_for_audio() {
  const std::scoped_lock lock(mutex_);
  return offset_;
}

std::optional<GstClockTime> LiveTimeline::first_picture_time() {
  const std::scoped_lock lock(mutex_);
  return first_picture_time_;
}

bool LiveTimeline::times_by_arrival() {
  const std::scoped_lock lock(mutex_);
  return timing_ == FrameTiming::arrival;
}

}  // namespace cammeta
