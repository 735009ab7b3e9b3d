#include "nvr/gate/backlog.h"

#include <utility>

namespace cammeta::gate {
namespace {

// For a stream that tells no time at all, on which the gate must still close.
constexpr Time assumed_duration = 40 * GST_MSECOND;

}  // namespace

Backlog::Backlog() { flush(); }

void Backlog::flush() {
  entries_.clear();
  keys_.clear();
  bytes_ = 0;
  gst_segment_init(&in_segment_, GST_FORMAT_UNDEFINED);
  gst_segment_init(&out_segment_, GST_FORMAT_UNDEFINED);
  expected_ = 0;
  position_ = long_ago;
  discont_ = false;
}

void Backlog::note_event(const Item& item) {
  if (GstEvent* event = as_event(item, GST_EVENT_SEGMENT)) {
    gst_event_copy_segment(event, &in_segment_);
    if (in_segment_.format == GST_FORMAT_TIME) {
      expected_ = std::max(expected_, to_time(in_segment_.base));
    }
  } else if (const GstCaps* caps = as_caps(item)) {
    gint frames = 0;
    gint seconds = 0;
    gst_structure_get_fraction(gst_caps_get_structure(caps, 0), "framerate", &frames, &seconds);
    frame_duration_.reset();
    if (frames > 0) frame_duration_ = static_cast<Time>(GST_SECOND) * seconds / frames;
  }
}

Entry Backlog::stamp(Item item) {
  GstClockTime timestamp = GST_CLOCK_TIME_NONE;
  GstClockTime duration = GST_CLOCK_TIME_NONE;
  bool key = false;
  if (GstBuffer* buffer = as_buffer(item)) {
    timestamp = GST_BUFFER_PTS_IS_VALID(buffer) ? GST_BUFFER_PTS(buffer) : GST_BUFFER_DTS(buffer);
    duration = GST_BUFFER_DURATION(buffer);
    key = !GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  } else if (GstEvent* gap = as_event(item, GST_EVENT_GAP)) {
    gst_event_parse_gap(gap, &timestamp, &duration);
  } else {
    note_event(item);
    return {std::move(item)};
  }

  const bool stamped = GST_CLOCK_TIME_IS_VALID(timestamp);
  const Time start = stamped ? running_time(in_segment_, timestamp) : expected_;
  // Where there are timestamps, a guess must not reach past the next one.
  Time length = frame_duration_.value_or(stamped ? 1 : assumed_duration);
  if (GST_CLOCK_TIME_IS_VALID(duration)) length = to_time(duration);
  if (in_segment_.rate != 1.0) {
    length = static_cast<Time>(std::min(static_cast<double>(length) / ABS(in_segment_.rate),
                                        static_cast<double>(forever)));
  }
  expected_ = std::min(start + length, forever - 1);
  return {std::move(item), true, key, start, expected_};
}

void Backlog::push(Entry entry) {
  bytes_ += cost_of(entry.item);
  if (entry.key) keys_.push_back(entry.start);
  entries_.push_back(std::move(entry));
}

Entry Backlog::pop() {
  Entry entry = std::move(entries_.front());
  entries_.pop_front();
  bytes_ -= cost_of(entry.item);
  if (entry.key) keys_.pop_front();
  return entry;
}

void Backlog::pass(Entry entry, Items& out) {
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

void Backlog::drop(Entry entry, Items& out) {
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
