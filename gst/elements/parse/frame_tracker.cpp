// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/parse/frame_tracker.h"

#include "support/buffer_head.h"

namespace cammeta {

Stamp FrameTracker::process(GstBuffer* buffer, const StreamFormat& format) {
  Picture picture = Picture::none;
  read_head(buffer, [&](Bytes head) {
    picture = reader_.read(format.frame, head);
    // In the other carriers the metadata ends where the picture starts. In H.263 it follows the
    // picture's start code, so a head that is too short can hide a record or look like damage.
    if (format.frame.carrier == Carrier::h263_header) return reader_.record() && !reader_.damage();
    return picture != Picture::none;
  });
  if (reader_.damage()) publisher_.report(*reader_.damage());

  // The picture that a record was waiting for may be among what was lost.
  const GstClockTime pts = GST_BUFFER_PTS(buffer);
  if (waiting_ && GST_BUFFER_IS_DISCONT(buffer) && pts != waiting_.sent_at()) {
    CAMMETA_DEBUG(publisher_.notices(), "dropped the waiting record: its picture may be lost");
    waiting_.take();
  }

  if (picture == Picture::none) {
    if (!reader_.record()) return {};
    CAMMETA_LOG(publisher_.notices(), "the record at %" GST_TIME_FORMAT " waits for a picture",
                GST_TIME_ARGS(pts));
    // An AXIS F44 sends its SEI after the frame that it describes, in a buffer with no timestamp.
    const bool follows = !format.nal_aligned && !GST_CLOCK_TIME_IS_VALID(pts);
    waiting_.add(reader_, follows ? publisher_.last_picture_time() : pts);
    return {};
  }
  if (waiting_) {
    if (reader_.record()) waiting_.add(reader_, GST_CLOCK_TIME_NONE);
    FoundRecord found = waiting_.take();
    // Among NAL units an SEI belongs to the picture that follows it. Any difference between their
    // timestamps is jitter, and must not be added to the camera's time.
    if (format.nal_aligned) found.sent_at = GST_CLOCK_TIME_NONE;
    return publisher_.on_picture(buffer, found);
  }
  if (picture == Picture::continuation && format.nal_aligned) return {};
  if (reader_.record() && is_sei(format.frame.carrier) &&
      orphans_.is_orphan(*reader_.record(), buffer)) {
    CAMMETA_DEBUG(publisher_.notices(), "dropped a record whose clock belongs to a lost picture");
    return publisher_.on_picture(buffer, {});
  }
  return publisher_.on_picture(buffer, {reader_.record(), reader_.authority()});
}

}  // namespace cammeta
