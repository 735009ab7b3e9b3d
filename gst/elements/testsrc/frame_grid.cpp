// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/testsrc/frame_grid.h"

#include <utility>

namespace cammeta::testsrc {

void FrameGrid::set_rate(int numerator, int denominator) {
  numerator_ = numerator;
  denominator_ = denominator;
}

void FrameGrid::seek(GstClockTime position, bool reverse) {
  position_ = position;
  reverse_ = reverse;
  after_seek_ = true;
}

GstClockTime FrameGrid::start_of(std::uint64_t number) const {
  return gst_util_uint64_scale(number, denominator_ * GST_SECOND, numerator_);
}

GstClockTime FrameGrid::frame_duration() const {
  return numerator_ == 0 ? GST_CLOCK_TIME_NONE : start_of(1);
}

std::optional<FrameGrid::Frame> FrameGrid::next() {
  const bool first = std::exchange(after_seek_, false);
  if (numerator_ == 0) {
    return first ? std::optional(Frame{0, position_, GST_CLOCK_TIME_NONE}) : std::nullopt;
  }
  if (reverse_ && position_ == 0) return std::nullopt;

  // Start times are rounded down, so count the frames that start before the next nanosecond.
  const GstClockTime instant = reverse_ ? position_ - 1 : position_;
  const std::uint64_t number =
      gst_util_uint64_scale_ceil(instant + 1, numerator_, denominator_ * GST_SECOND) - 1;
  // After a change of rate, one short frame leads on to the new grid.
  const GstClockTime start = first || reverse_ ? start_of(number) : position_;
  const GstClockTime end = start_of(number + 1);
  position_ = reverse_ ? start : end;
  return Frame{number, start, end - start};
}

}  // namespace cammeta::testsrc
