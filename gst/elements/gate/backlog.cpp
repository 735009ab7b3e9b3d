// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/gate/backlog.h"

#include <algorithm>
#include <utility>

namespace cammeta::gate {

Backlog::Backlog() { flush(); }

void Backlog::flush() {
  entries_.clear();
  keys_.clear();
  bytes_ = 0;
  gst_segment_init(&in_segment_, GST_FORMAT_UNDEFINED);
  gst_segment_init(&out_segment_, GST_FORMAT_UNDEFINED);
  stream_time_.restart();
  stamped_until_ = 0;
  position_ = long_ago;
  discont_ = false;
}

void Backlog::note_event(const Item& item) {
  if (GstEvent* event = as_event(item, GST_EVENT_SEGMENT)) {
    gst_event_copy_segment(event, &in_segment_);
    if (in_segment_.format != GST_FORMAT_TIME) return;
    // A frame with no timestamp goes on from the same running time in the new segment.
    const GstClockTime next = gst_segment_position_from_running_time(
        &in_segment_, GST_FORMAT_TIME, std::max(stamped_until_, to_time(in_segment_.base)));
    stream_time_.restart(GST_CLOCK_TIME_IS_VALID(next) ? next : in_segment_.start);
  } else if (const GstCaps* caps = as_caps(item)) {
    stream_time_.set_frame_duration(frame_duration_of(caps));
    has_frame_rate_ = GST_CLOCK_TIME_IS_VALID(frame_duration_of(caps));
  }
}

BacklogEntry Backlog::stamp(Item item) {
  GstClockTime timestamp = GST_CLOCK_TIME_NONE;
  GstClockTime duration = GST_CLOCK_TIME_NONE;
  bool key = false;
  if (GstBuffer* buffer = as_buffer(item)) {
    timestamp = stated_time(buffer);
    duration = GST_BUFFER_DURATION(buffer);
    key = !GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  } else if (GstEvent* gap = as_event(item, GST_EVENT_GAP)) {
    gst_event_parse_gap(gap, &timestamp, &duration);
  } else {
    note_event(item);
    return {std::move(item)};
  }

  const FrameSpan span = stream_time_.advance(timestamp, duration);
  const Time start = running_time(in_segment_, span.start);
  // Where there are timestamps, an assumed duration must not reach past the next one.
  const bool has_length = has_frame_rate_ || GST_CLOCK_TIME_IS_VALID(duration);
  Time length = has_length || !GST_CLOCK_TIME_IS_VALID(timestamp) ? to_time(span.duration) : 1;
  if (in_segment_.rate != 1.0) {
    length = static_cast<Time>(std::min(static_cast<double>(length) / ABS(in_segment_.rate),
                                        static_cast<double>(forever)));
  }
  stamped_until_ = std::min(start + length, forever - 1);
  return {std::move(item), true, key, start, stamped_until_};
}

void Backlog::push(BacklogEntry entry) {
  bytes_ += cost_of(entry.item);
  if (entry.key) keys_.push_back(entry.start);
  entries_.push_back(std::move(entry));
}

BacklogEntry Backlog::pop() {
  BacklogEntry entry = std::move(entries_.front());
  entries_.pop_front();
  bytes_ -= cost_of(entry.item);
  if (entry.key) keys_.pop_front();
  return entry;
}

void Backlog::pass(BacklogEntry entry, Items& out) {
  if (entry.timed) position_ = std::max(position_, entry.end);
  if (GstEvent* segment = as_event(entry.item, GST_EVENT_SEGMENT)) {
    gst_event_copy_segment(segment, &out_segment_);
  }
  if (as_buffer(entry.item) && std::exchange(discont_, false)) {
    entry.item.reset(gst_mini_object_make_writable(entry.item.release()));
    GST_BUFFER_FLAG_SET(entry.item.get(), GST_BUFFER_FLAG_DISCONT);
  }
  out.push_back(std::move(entry.item));
}

void Backlog::drop(BacklogEntry entry, Items& out) {
  if (!entry.timed) return pass(std::move(entry), out);
  discont_ = discont_ || as_buffer(entry.item);
  if (position_ == long_ago) position_ = entry.start;
  // A guessed end may lie beyond the start of the next clip.
  skip_to(keys_.empty() ? entry.end : std::min(entry.end, keys_.front()), out);
}

void Backlog::skip_to(Time time, Items& out) {
  if (time <= position_) return;
  send_gap(position_, time, out);
  position_ = time;
}

void Backlog::preroll(Items& out) {
  if (position_ != long_ago || empty() || !front().timed) return;
  position_ = front().start;
  send_gap(position_, position_, out);
}

void Backlog::send_gap(Time start, Time end, Items& out) {
  if (out_segment_.format != GST_FORMAT_TIME) return;
  const auto timestamp = [&](Time time) {
    const auto inside = static_cast<guint64>(std::max(time, to_time(out_segment_.base)));
    return gst_segment_position_from_running_time(&out_segment_, GST_FORMAT_TIME, inside);
  };
  const GstClockTime from = timestamp(start);
  const GstClockTime to = std::min(timestamp(end), out_segment_.stop);
  if (!GST_CLOCK_TIME_IS_VALID(from) || !GST_CLOCK_TIME_IS_VALID(to)) return;
  out.push_back(take_item(gst_event_new_gap(std::min(from, to), MAX(from, to) - MIN(from, to))));
}

}  // namespace cammeta::gate
