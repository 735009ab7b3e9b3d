#include "parse/frame_tracker.h"

#include "support/buffer_head.h"

namespace cammeta {

Stamp FrameTracker::process(GstBuffer* buffer, const StreamFormat& format) {
  Picture picture = Picture::none;
  read_head(buffer, [&](Bytes head) {
    picture = reader_.read(format.frame, head);
    // Every carrier but H.263 ends before the picture, so only there can a short head be the cause
    // of damage, or hide a record.
    if (format.frame.carrier == Carrier::h263_header) return reader_.record() && !reader_.damage();
    return picture != Picture::none;
  });
  if (reader_.damage()) publisher_.report(*reader_.damage());

  // The picture that a record was waiting for may be among what was lost.
  const GstClockTime pts = GST_BUFFER_PTS(buffer);
  if (waiting_ && GST_BUFFER_IS_DISCONT(buffer) && pts != waiting_.sent_at()) waiting_.take();

  if (picture == Picture::none) {
    // A whole buffer with no picture and no time of its own follows its frame, as from an AXIS F44.
    const bool follows = !format.nal_aligned && !GST_CLOCK_TIME_IS_VALID(pts);
    if (reader_.record()) waiting_.add(reader_, follows ? publisher_.last_picture_time() : pts);
    return {};
  }
  if (waiting_) {
    if (reader_.record()) waiting_.add(reader_, GST_CLOCK_TIME_NONE);
    return publisher_.on_picture(buffer, waiting_.take());
  }
  if (picture == Picture::continuation && format.nal_aligned) return {};
  if (reader_.record() && is_sei(format.frame.carrier) &&
      orphans_.is_orphan(*reader_.record(), buffer)) {
    return publisher_.on_picture(buffer, {});
  }
  return publisher_.on_picture(buffer, {reader_.record(), reader_.authority()});
}

}  // namespace cammeta
