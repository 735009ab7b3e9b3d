// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/extract/frame_sorter.h"

#include "meta/meta.h"

namespace cammeta::extract {
namespace {

const GstStructure* fresh_record(GstBuffer* buffer) {
  const GstStructure* record = find_meta(buffer);
  gboolean held = FALSE;
  if (record) gst_structure_get_boolean(record, fields::held.name, &held);
  return held ? nullptr : record;
}

}  // namespace

void FrameSorter::add_buffer(GstBuffer* buffer) {
  const GstClockTime pts = GST_BUFFER_PTS(buffer);
  const GstStructure* record = fresh_record(buffer);
  if (GST_CLOCK_TIME_IS_VALID(pts) && pts == last_pts_) {
    if (!record || (last_record_ && gst_structure_is_equal(record, last_record_.get()))) return;
  }
  last_pts_ = pts;
  last_record_.reset(record ? gst_structure_copy(record) : nullptr);

  if (GST_CLOCK_TIME_IS_VALID(pts) && GST_BUFFER_DTS(buffer) < pts) order_.expect_reordering();
  ExtractedFrame frame{stream_time_.advance(buffer), pts, GST_BUFFER_DURATION(buffer)};
  if (record) {
    frame.record.reset(gst_structure_copy(record));
    frame.reference_us = reference_time_us(buffer);
  }
  // The first frame must not wait, since a sink needs it to preroll.
  add(std::move(frame), !has_frames_);
}

void FrameSorter::add_gap(GstEvent* gap) {
  GstClockTime start = 0;
  GstClockTime duration = 0;
  gst_event_parse_gap(gap, &start, &duration);
  if (!GST_CLOCK_TIME_IS_VALID(duration)) duration = 0;
  add({stream_time_.advance(start, duration), start, duration}, true);
}

void FrameSorter::add(ExtractedFrame frame, bool is_urgent) {
  has_frames_ = true;
  const auto time = static_cast<std::int64_t>(frame.span.start);
  order_.add(time, std::move(frame), make_ready());
  if (is_urgent) order_.flush(make_ready());
}

void FrameSorter::drain(GstClockTime start) {
  order_.flush(make_ready());
  order_ = {};
  has_frames_ = false;
  stream_time_.restart(start);
  last_pts_ = GST_CLOCK_TIME_NONE;
}

}  // namespace cammeta::extract
