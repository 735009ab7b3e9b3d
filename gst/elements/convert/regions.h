// SPDX-License-Identifier: LGPL-2.1-or-later
// Puts one window or object on a frame, as a region of interest and as an analytics object.
#pragma once

#include <gst/gst.h>

#include "meta/geometry/object_geometry.h"
#include "meta/geometry/window_geometry.h"

namespace cammeta::convert {

// Running times, as GStreamer's own tracker gives them.
struct TrackTimes {
  GstClockTime first_seen;
  GstClockTime now;
};

// The frame must be writable.
void add_window(GstBuffer* frame, const PlacedWindow& window, const Area& picture);
void add_object(GstBuffer* frame, const PlacedObject& placed, TrackTimes times);

// Whether either function has been called on the frame.
bool has_our_regions(GstBuffer* frame);

}  // namespace cammeta::convert
