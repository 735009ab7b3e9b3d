// Timestamps for the pictures of a byte stream.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>

namespace cammeta {

// Keeps the timestamps that come from upstream, and fills in the rest from the stream's own clock.
class PictureTimer {
 public:
  struct Picture {
    // In nanoseconds from an arbitrary origin.
    std::optional<std::int64_t> time;
    // It is shown before the picture that came ahead of it.
    bool is_bidirectional = false;
    bool stream_reorders = false;
  };

  // A longer step forward, or any step back, is the clock being set and takes one usual step.
  explicit PictureTimer(GstClockTime longest_step) : longest_step_(longest_step) {}

  void set_frame_duration(GstClockTime duration) { frame_duration_ = duration; }
  // For handle_frame, with GstBaseParse's interpolation off.
  void stamp(GstBuffer* buffer, const Picture& picture, const GstSegment& segment);
  // For pre_push_frame. When upstream works in time, GstBaseParse has put its own times back.
  void stamp_again(GstBuffer* buffer) const {
    buffer->pts = last_pts_;
    buffer->dts = dts_;
  }

 private:
  GstClockTime next_pts(const Picture& picture);
  void time_reference(const GstBuffer* buffer, const Picture& picture);
  void time_bidirectional(const GstBuffer* buffer, const Picture& picture);
  GstClockTime duration() const {
    return GST_CLOCK_TIME_IS_VALID(frame_duration_) ? frame_duration_ : usual_step_;
  }

  GstClockTime longest_step_;
  GstClockTime frame_duration_ = GST_CLOCK_TIME_NONE;
  GstClockTime usual_step_ = 40 * GST_MSECOND;
  // Of the last picture that was not bidirectional.
  GstClockTime pts_ = GST_CLOCK_TIME_NONE;
  std::optional<std::int64_t> time_;
  // Of the last picture.
  GstClockTime last_pts_ = GST_CLOCK_TIME_NONE;
  GstClockTime dts_ = GST_CLOCK_TIME_NONE;
  // The latest PTS that did not come from upstream.
  GstClockTime invented_ = GST_CLOCK_TIME_NONE;
};

}  // namespace cammeta
