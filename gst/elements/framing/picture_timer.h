// SPDX-License-Identifier: LGPL-2.1-or-later
// Timestamps for the pictures of a byte stream.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>

#include "support/stream_time.h"

namespace cammeta {

// Keeps the timestamps that come from upstream, and fills in the rest from the stream's own clock.
class PictureTimer {
 public:
  struct Picture {
    // In nanoseconds from an arbitrary origin.
    std::optional<std::int64_t> time;
    // A B-picture is shown before the reference picture that came ahead of it.
    bool is_bidirectional = false;
    bool stream_reorders = false;
  };

  // A longer step forward, or any step back, means that the clock was set. The timestamps then go
  // on
  // by the usual step between pictures.
  explicit PictureTimer(GstClockTime longest_step) : longest_step_(longest_step) {}

  void set_frame_duration(GstClockTime duration) { frame_duration_ = duration; }
  // Call this in handle_frame, with GstBaseParse's interpolation off.
  void stamp(GstBuffer* buffer, const Picture& picture, const GstSegment& segment);
  // Call this in pre_push_frame, since GstBaseParse restores its own times if upstream works in
  // time.
  void stamp_again(GstBuffer* buffer) const {
    buffer->pts = last_pts_;
    buffer->dts = dts_;
  }

  // The time from one picture to the next. A single long step is a pause and does not count.
  GstClockTime picture_interval() const;

 private:
  GstClockTime next_pts(const Picture& picture);
  void time_reference(const GstBuffer* buffer, const Picture& picture);
  void time_bidirectional(const GstBuffer* buffer, const Picture& picture);
  GstClockTime duration() const {
    return GST_CLOCK_TIME_IS_VALID(frame_duration_) ? frame_duration_ : usual_step_;
  }

  GstClockTime longest_step_;
  GstClockTime frame_duration_ = GST_CLOCK_TIME_NONE;
  GstClockTime usual_step_ = assumed_frame_duration;
  // Of the last picture that was not bidirectional.
  GstClockTime pts_ = GST_CLOCK_TIME_NONE;
  std::optional<std::int64_t> time_;
  // Of the last picture.
  GstClockTime last_pts_ = GST_CLOCK_TIME_NONE;
  GstClockTime dts_ = GST_CLOCK_TIME_NONE;
  // The last two steps of the DTS.
  GstClockTime step_ = 0;
  GstClockTime earlier_step_ = 0;
  // The latest PTS that did not come from upstream.
  GstClockTime invented_ = GST_CLOCK_TIME_NONE;
};

}  // namespace cammeta
