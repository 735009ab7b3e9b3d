// What moves through the gate.
#pragma once

#include <gst/gst.h>

#include <algorithm>
#include <vector>

#include "support/owners.h"

namespace cammeta::gate {

// Running time. It is negative for frames that precede their segment, as after a seek.
using Time = GstClockTimeDiff;

// These leave room for the sum of two times, and for running time that counts from 1970.
inline constexpr Time forever = G_MAXINT64 / 3;
inline constexpr Time long_ago = -forever;

// Timestamps that go back by more than this have started again.
inline constexpr Time max_jitter = GST_SECOND;

inline Time to_time(GstClockTime nanoseconds) {
  return static_cast<Time>(std::min<GstClockTime>(nanoseconds, forever - 1));
}

inline Time running_time(const GstSegment& segment, GstClockTime timestamp) {
  if (segment.format != GST_FORMAT_TIME) return to_time(timestamp);
  guint64 magnitude = 0;
  const int sign =
      gst_segment_to_running_time_full(&segment, GST_FORMAT_TIME, timestamp, &magnitude);
  return sign * to_time(magnitude);
}

// A buffer or an event for a pad, or a message for the bus.
using Item = MiniObjectPtr<GstMiniObject>;
using Items = std::vector<Item>;

inline Item take_item(void* object) { return Item(GST_MINI_OBJECT_CAST(object)); }

inline GstBuffer* as_buffer(const Item& item) {
  return GST_IS_BUFFER(item.get()) ? GST_BUFFER_CAST(item.get()) : nullptr;
}

inline GstEvent* as_event(const Item& item, GstEventType type) {
  GstEvent* event = GST_IS_EVENT(item.get()) ? GST_EVENT_CAST(item.get()) : nullptr;
  return event && GST_EVENT_TYPE(event) == type ? event : nullptr;
}

// GStreamer's macros for this mix two enums, which C++20 deprecates.
inline bool has_flag(GstEvent* event, GstEventTypeFlags flag) {
  return (gst_event_type_get_flags(GST_EVENT_TYPE(event)) & flag) != 0;
}

// The caps of a caps event, or null.
inline GstCaps* as_caps(const Item& item) {
  GstCaps* caps = nullptr;
  if (GstEvent* event = as_event(item, GST_EVENT_CAPS)) gst_event_parse_caps(event, &caps);
  return caps;
}

// Whether one track of a file can hold both.
inline bool same_format(const GstCaps* caps, const GstCaps* other_caps) {
  const GstStructure* one = gst_caps_get_structure(caps, 0);
  const GstStructure* other = gst_caps_get_structure(other_caps, 0);
  const auto agree = [&](const char* field) {
    gint a = 0;
    gint b = 0;
    return !gst_structure_get_int(one, field, &a) || !gst_structure_get_int(other, field, &b) ||
           a == b;
  };
  return gst_structure_has_name(one, gst_structure_get_name(other)) && agree("width") &&
         agree("height") && agree("rate") && agree("channels");
}

// With an allowance for structures and metas, so that limits also bind events and empty buffers.
inline gsize cost_of(const Item& item) {
  GstBuffer* buffer = as_buffer(item);
  return 1024 + (buffer ? gst_buffer_get_size(buffer) : 0);
}

// Serialized events that bracket each clip on every source pad. Both have `clip` (uint64), which is
// the same on all pads of a gate.
inline constexpr const char* clip_start_event = "cammeta-clip-start";
inline constexpr const char* clip_end_event = "cammeta-clip-end";

// Where a clip starts or ends.
struct Mark {
  Time time;
  guint64 clip;
  bool starts;

  Item event() const {
    return take_item(gst_event_new_custom(
        GST_EVENT_CUSTOM_DOWNSTREAM, gst_structure_new(starts ? clip_start_event : clip_end_event,
                                                       "clip", G_TYPE_UINT64, clip, nullptr)));
  }
};

}  // namespace cammeta::gate
