// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/overlay/recent_state.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "meta/earlier_records.h"
#include "meta/meta.h"

namespace cammeta::overlay {
namespace {

// Times are limited to some 70 years, so that they can be added and subtracted.
std::int64_t limited(GstClockTime time) {
  return static_cast<std::int64_t>(std::min<GstClockTime>(time, G_MAXINT64 / 4));
}

}  // namespace

std::int64_t RecentState::running_time_of(const GstBuffer* frame) {
  const GstClockTime time =
      segment_.format == GST_FORMAT_TIME
          ? gst_segment_to_running_time(&segment_, GST_FORMAT_TIME, stated_time(frame))
          : GST_CLOCK_TIME_NONE;
  return limited(stream_time_.advance(time, GST_BUFFER_DURATION(frame)).start);
}

// Takes the records whose frames the decoder has dropped, or has yet to put out.
void RecentState::catch_up(GstBuffer* frame, std::int64_t hold_time) {
  for (const EarlierRecord& earlier : earlier_records_of(frame)) {
    const double age = static_cast<double>(earlier.age) / std::abs(segment_.rate);
    if (age > static_cast<double>(hold_time)) continue;
    camera_.update(*earlier.record, now_ - static_cast<std::int64_t>(age));
  }
}

const CameraState& RecentState::advance(GstBuffer* frame, GstClockTime hold_time) {
  const std::int64_t hold = limited(hold_time);
  const std::int64_t before = std::exchange(now_, running_time_of(frame));
  // In reverse play, and after timestamps jump back, what we know lies in this frame's future.
  if (hold == 0 || segment_.rate < 0 || now_ < before - hold) camera_.reset();

  if (!camera_.has_metadata()) catch_up(frame, hold);
  if (read_meta(frame, record_)) camera_.update(record_, now_);
  camera_.forget_heard_before(now_ - hold);
  return camera_;
}

}  // namespace cammeta::overlay
