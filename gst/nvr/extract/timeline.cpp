#include "nvr/extract/timeline.h"

#include <algorithm>
#include <iterator>

#include "meta/meta.h"

namespace cammeta::extract {
namespace {

// More B-frames in a row than any codec allows.
constexpr std::size_t max_pending = 32;
// Muxers refuse text with no duration.
constexpr GstClockTime assumed_duration = 40 * GST_MSECOND;

const GstStructure* fresh_record(GstBuffer* buffer) {
  const GstStructure* record = find_meta(buffer);
  gboolean held = FALSE;
  if (record) gst_structure_get_boolean(record, fields::held.name, &held);
  return held ? nullptr : record;
}

}  // namespace

void Timeline::set_caps(const GstCaps* caps) {
  gint frames = 0;
  gint seconds = 0;
  gst_structure_get_fraction(gst_caps_get_structure(caps, 0), "framerate", &frames, &seconds);
  frame_duration_.reset();
  if (frames > 0) frame_duration_ = gst_util_uint64_scale_int(GST_SECOND, seconds, frames);
}

Slot Timeline::make_slot(GstClockTime pts, GstClockTime dts, GstClockTime duration) {
  Slot slot{.start = GST_CLOCK_TIME_IS_VALID(pts) ? pts : dts, .pts = pts, .duration = duration};
  if (!GST_CLOCK_TIME_IS_VALID(slot.start)) slot.start = expected_;
  slot.length =
      GST_CLOCK_TIME_IS_VALID(duration) ? duration : frame_duration_.value_or(assumed_duration);
  slot.length = std::min(slot.length, GST_CLOCK_TIME_NONE - 1 - slot.start);
  expected_ = slot.start + slot.length;
  return slot;
}

void Timeline::add_buffer(GstBuffer* buffer, std::vector<Slot>& out) {
  const GstClockTime pts = GST_BUFFER_PTS(buffer);
  const GstClockTime dts = GST_BUFFER_DTS(buffer);
  const GstStructure* record = fresh_record(buffer);
  if (GST_CLOCK_TIME_IS_VALID(pts) && pts == last_pts_) {
    if (!record || (last_record_ && gst_structure_is_equal(record, last_record_.get()))) return;
  }
  last_pts_ = pts;
  last_record_.reset(record ? gst_structure_copy(record) : nullptr);

  if (GST_CLOCK_TIME_IS_VALID(pts) && dts < pts) reorders_ = true;
  Slot slot = make_slot(pts, dts, GST_BUFFER_DURATION(buffer));
  if (record) {
    slot.record.reset(gst_structure_copy(record));
    slot.reference_us = reference_time_us(buffer);
  }
  add(std::move(slot), out);
}

void Timeline::add_gap(GstEvent* gap, std::vector<Slot>& out) {
  GstClockTime start = 0;
  GstClockTime duration = 0;
  gst_event_parse_gap(gap, &start, &duration);
  add(make_slot(start, start, GST_CLOCK_TIME_IS_VALID(duration) ? duration : 0), out);
  release(out);
}

void Timeline::add(Slot slot, std::vector<Slot>& out) {
  if (slot.start < newest_) {
    reorders_ = true;
  } else {
    // No frame that is still to come is shown before those that are pending.
    release(out);
    const bool first = !newest_;
    newest_ = slot.start;
    // Sinks wait for the first to preroll.
    if (first) return out.push_back(std::move(slot));
  }
  pending_.push_back(std::move(slot));
  if (!reorders_ || pending_.size() == max_pending) release(out);
}

void Timeline::release(std::vector<Slot>& out) {
  std::ranges::stable_sort(pending_, {}, &Slot::start);
  std::ranges::move(pending_, std::back_inserter(out));
  pending_.clear();
}

void Timeline::drain(GstClockTime start, std::vector<Slot>& out) {
  release(out);
  reorders_ = false;
  newest_.reset();
  expected_ = start;
  last_pts_ = GST_CLOCK_TIME_NONE;
}

}  // namespace cammeta::extract
