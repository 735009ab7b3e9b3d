// SPDX-License-Identifier: LGPL-2.1-or-later
// Ties the camera's clock to the stream's timestamps. This gives each picture its own wall-clock
// time, even if its record came early, counts whole seconds or is only a repeat.
#pragma once

#include <gst/gst.h>

#include <memory>

#include "meta/second_counter.h"
#include "meta/stamp.h"
#include "support/stream_time.h"

namespace cammeta {

class PictureClock {
 public:
  // Moves on to the next picture.
  void advance(const GstBuffer* picture) {
    const FrameSpan span = stream_time_.advance(picture);
    now_ = span.is_assumed ? GST_CLOCK_TIME_NONE : span.start;
    has_pts_ = GST_BUFFER_PTS_IS_VALID(picture);
    if (!GST_CLOCK_TIME_IS_VALID(start_)) start_ = now_;
  }

  // The current picture's time, or GST_CLOCK_TIME_NONE.
  GstClockTime now() const { return now_; }
  // The time since the first picture after the last reset.
  GstClockTimeDiff elapsed() const { return since(start_); }

  // Times the picture's own record. With `keep`, repeat() may give it to later pictures too.
  Stamp stamp(const FoundRecord& found, bool keep);
  // The last record with its times advanced, unless it is older than `hold_time`.
  // `receipt` is the picture's own receipt, if it has one.
  Stamp repeat(GstClockTime hold_time, const Record* receipt = nullptr);
  void forget_held_record() { hold_.reset(); }

  void set_frame_duration(GstClockTime duration) { stream_time_.set_frame_duration(duration); }
  void reset();

 private:
  // Gives 0 where either time is not known.
  GstClockTimeDiff since(GstClockTime then) const {
    const bool known = GST_CLOCK_TIME_IS_VALID(then) && GST_CLOCK_TIME_IS_VALID(now_);
    return known ? static_cast<GstClockTimeDiff>(now_ - then) : 0;
  }

  struct Hold {
    Record last;
    Record repeat;
    Authority authority = Authority::maker;
    GstClockTime sent_at = GST_CLOCK_TIME_NONE;
    GstClockTimeDiff within_second = 0;
  };

  StreamTime stream_time_;
  GstClockTime start_ = GST_CLOCK_TIME_NONE;
  GstClockTime now_ = GST_CLOCK_TIME_NONE;
  bool has_pts_ = false;
  SecondCounter seconds_;
  // It is allocated on first use, so that it costs nothing without `hold-time`.
  std::unique_ptr<Hold> hold_;
};

}  // namespace cammeta
