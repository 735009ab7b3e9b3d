#include "framing/picture_timer.h"

#include <algorithm>

namespace cammeta {
namespace {

bool is_valid(GstClockTime time) { return GST_CLOCK_TIME_IS_VALID(time); }

}  // namespace

void PictureTimer::stamp(GstBuffer* buffer, const Picture& picture, const GstSegment& segment) {
  // Where a segment begins, GstBaseParse gives the position as the DTS.
  if (GST_BUFFER_IS_DISCONT(buffer) && (is_valid(buffer->pts) || buffer->dts <= segment.start)) {
    pts_ = dts_ = invented_ = GST_CLOCK_TIME_NONE;
  }
  if (picture.is_bidirectional && is_valid(pts_)) {
    time_bidirectional(buffer, picture);
  } else {
    time_reference(buffer, picture);
  }
  stamp_again(buffer);
  buffer->duration = duration();
}

void PictureTimer::time_reference(const GstBuffer* buffer, const Picture& picture) {
  // With reordering, a reference picture is decoded when the one before it is shown.
  const GstClockTime before = is_valid(pts_) ? pts_ : is_valid(buffer->dts) ? buffer->dts : 0;
  const GstClockTime expected =
      is_valid(pts_) ? next_pts(picture) : before + (picture.stream_reorders ? duration() : 0);
  if (!is_valid(buffer->pts)) {
    pts_ = invented_ = expected;
  } else if (is_valid(invented_) && buffer->pts <= invented_) {
    // A live source stamps arrival, and the pictures of one burst were spread out beyond it.
    pts_ = invented_ += GST_MSECOND;
  } else {
    pts_ = buffer->pts;
  }
  dts_ = picture.stream_reorders ? std::min(before, pts_) : pts_;
  last_pts_ = pts_;
  time_ = picture.time;
}

GstClockTime PictureTimer::next_pts(const Picture& picture) {
  const std::int64_t step = picture.time && time_ ? *picture.time - *time_ : 0;
  if (step <= 0 || static_cast<GstClockTime>(step) > longest_step_) return pts_ + duration();
  // With reordering, other pictures may lie within the step.
  usual_step_ = picture.stream_reorders ? std::min<GstClockTime>(usual_step_, step) : step;
  return pts_ + step;
}

void PictureTimer::time_bidirectional(const GstBuffer* buffer, const Picture& picture) {
  const std::int64_t lead = picture.time && time_ ? *time_ - *picture.time : 0;
  last_pts_ = is_valid(buffer->pts)
                  ? buffer->pts
                  : pts_ - std::min<GstClockTime>(std::max<std::int64_t>(lead, 0), pts_);
  if (last_pts_ > dts_ && last_pts_ <= pts_) usual_step_ = last_pts_ - dts_;
  dts_ = std::min(last_pts_, pts_);
}

}  // namespace cammeta
