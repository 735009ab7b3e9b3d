// SPDX-License-Identifier: LGPL-2.1-or-later
// What moves through the gate.
#pragma once

#include <gst/gst.h>

#include <vector>

#include "elements/gate/clip_events.h"
#include "support/offline_event.h"
#include "support/owners.h"

namespace cammeta::gate {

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

// cammetasrc sends this in place of EOS when its camera goes offline.
inline bool is_offline_event(const Item& item) {
  GstEvent* event = as_event(item, GST_EVENT_CUSTOM_DOWNSTREAM);
  return event && gst_event_has_name(event, offline_event_name);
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

// The size has an allowance for structures and metas, so that a limit also binds events and empty
// buffers.
inline gsize cost_of(const Item& item) {
  GstBuffer* buffer = as_buffer(item);
  return 1024 + (buffer ? gst_buffer_get_size(buffer) : 0);
}

// The place where a clip starts or ends.
struct ClipBoundary {
  Time time;
  ClipStart clip;
  bool starts;

  Item event() const {
    return take_item((starts ? new_clip_start_event(clip) : new_clip_end_event(clip)).release());
  }
};

}  // namespace cammeta::gate
