// What both byte stream parsers ask of GstBaseParse.
#pragma once

#include <gst/base/gstbaseparse.h>

#include "support/owners.h"

namespace cammeta {

// Call at each start, since GstBaseParse forgets these when it stops.
void leave_timestamps_to_subclass(GstBaseParse* parse);

// Call for each event on the sink pad. GstBaseParse would let a stream's last picture, whose end it
// has not seen, go out as the first of the next stream.
void drain_before_new_stream(GstBaseParse* parse, GstEvent* event);

// Writable caps of that media type, with those of upstream's fields that hold for any framing.
CapsPtr caps_after_upstream(GstBaseParse* parse, const char* media_type);

// Sets the source caps, with a frame rate of 0/1 if they have none. Returns the duration of a
// frame, which is then GST_CLOCK_TIME_NONE.
GstClockTime set_source_caps(GstBaseParse* parse, CapsPtr caps);

void set_key_frame(GstBuffer* buffer, bool is_key_frame);

}  // namespace cammeta
