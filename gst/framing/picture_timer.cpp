#include "framing/picture_timer.h"

#include <algorithm>

namespace cammeta {
namespace {

bool is_valid(GstClockTime time) { return GST_CLOCK_TIME_IS_VALID(time); }

}  // namespace

void PictureTimer::stamp(GstBuffer* buffer, const Picture& picture) {
  // After a seek, and at the start, GstBaseParse gives the position as the DTS.
  if (GST_BUFFER_IS_DISCONT(buffer) && (is_valid(buffer->pts) || is_valid(buffer->dts))) {
    pts_ = dts_ = invented_ = GST_CLOCK_TIME_NONE;
  }
  if (picture.is_bidirectional && is_valid(pts_)) return stamp_bidirectional(buffer, picture);

  const GstClockTime expected = is_valid(pts_)          ? next_pts(picture)
                                : is_valid(buffer->dts) ? buffer->dts
                                                        : 0;
  if (!is_valid(buffer->pts)) {
    buffer->pts = invented_ = expected;
  } else if (is_valid(invented_) && buffer->pts <= invented_) {
    // A live source stamps arrival, and the pictures of one burst were spread out beyond it.
    buffer->pts = invented_ += GST_MSECOND;
  }
  // A reference picture is decoded when the one before it is shown.
  const bool reorders = picture.stream_reorders && is_valid(pts_);
  buffer->dts = dts_ = reorders ? std::min(pts_, buffer->pts) : buffer->pts;
  buffer->duration = is_valid(frame_duration_) ? frame_duration_ : usual_step_;
  pts_ = buffer->pts;
  time_ = picture.time;
}

GstClockTime PictureTimer::next_pts(const Picture& picture) {
  const std::int64_t step = picture.time && time_ ? *picture.time - *time_ : 0;
  if (step <= 0 || static_cast<GstClockTime>(step) > longest_step_) {
    return pts_ + (is_valid(frame_duration_) ? frame_duration_ : usual_step_);
  }
  // Where bidirectional pictures lie in between, they tell the step.
  if (!picture.stream_reorders || static_cast<GstClockTime>(step) < usual_step_ || dts_ == pts_) {
    usual_step_ = step;
  }
  return pts_ + step;
}

void PictureTimer::stamp_bidirectional(GstBuffer* buffer, const Picture& picture) {
  if (!is_valid(buffer->pts)) {
    const std::int64_t lead = picture.time && time_ ? *time_ - *picture.time : 0;
    buffer->pts = pts_ - std::min<GstClockTime>(std::max<std::int64_t>(lead, 0), pts_ - dts_);
  }
  if (buffer->pts > dts_ && buffer->pts <= pts_) {
    usual_step_ = buffer->pts - dts_;
    dts_ = buffer->pts;
  }
  buffer->dts = std::min(dts_, buffer->pts);
  buffer->duration = is_valid(frame_duration_) ? frame_duration_ : usual_step_;
}

}  // namespace cammeta
