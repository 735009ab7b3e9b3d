// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/framing/picture_timer.h"

#include <algorithm>
#include <utility>

namespace cammeta {
namespace {

bool is_valid(GstClockTime time) { return GST_CLOCK_TIME_IS_VALID(time); }

}  // namespace

void PictureTimer::stamp(GstBuffer* buffer, const Picture& picture, const GstSegment& segment) {
  // After a seek in a byte stream, the DTS is the time that GstBaseParse has in its index for this
  // picture. It took that time from the PTS.
  const bool follows_seek = !is_valid(buffer->pts) && buffer->dts <= segment.start;
  if (GST_BUFFER_IS_DISCONT(buffer) && (is_valid(buffer->pts) || follows_seek)) {
    pts_ = dts_ = invented_ = GST_CLOCK_TIME_NONE;
    if (follows_seek && picture.stream_reorders && buffer->dts >= duration()) {
      buffer->dts -= duration();
    }
  }
  const GstClockTime earlier_dts = dts_;
  if (picture.is_bidirectional && is_valid(pts_)) {
    time_bidirectional(buffer, picture);
  } else {
    time_reference(buffer, picture);
  }
  if (dts_ > earlier_dts) earlier_step_ = std::exchange(step_, dts_ - earlier_dts);
  stamp_again(buffer);
  buffer->duration = duration();
}

GstClockTime PictureTimer::picture_interval() const {
  const GstClockTime observed = std::min({step_, earlier_step_, longest_step_});
  return is_valid(frame_duration_) ? std::max(frame_duration_, observed) : observed;
}

void PictureTimer::time_reference(const GstBuffer* buffer, const Picture& picture) {
  // With reordering, a reference picture is decoded when the one before it is shown.
  const GstClockTime before = is_valid(pts_) ? pts_ : is_valid(buffer->dts) ? buffer->dts : 0;
  const GstClockTime expected =
      is_valid(pts_) ? next_pts(picture) : before + (picture.stream_reorders ? duration() : 0);
  if (!is_valid(buffer->pts)) {
    pts_ = invented_ = expected;
  } else if (is_valid(invented_) && buffer->pts <= invented_) {
    // A live source stamps the time of arrival. The pictures of an earlier burst were spread out
    // beyond this one's, and timestamps must not step back.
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
