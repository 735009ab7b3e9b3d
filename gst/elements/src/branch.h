// SPDX-License-Identifier: LGPL-2.1-or-later
// What cammetasrc does for the elements that it feeds, where GStreamer has no event or message for
// it.
//
// A pipeline completes its change to PLAYING, and lets its sinks play, only once every sink has had
// a buffer or a gap. So one camera that is offline from the start would hold up all the others. A
// gap cannot be sent the usual way, because parsers and decoders fail on one that comes before any
// caps, and the caps are not known until the camera answers.
//
// The work is done on threads of GStreamer's pool, which no state change waits for. So it may take
// any element's state lock, and stopping still cannot hang.
#pragma once

#include <gst/gst.h>

namespace cammeta {

// Whether the pipeline around the element waits for a sink. This takes no state lock.
bool pipeline_is_prerolling(GstElement* element);

// Sends a gap to each sink of the branch that still waits for its first buffer, and ends the wait
// of a decodebin. `has_unlinked_track` says that the application waits for a pad that the source
// does not have yet.
void release_branch_from_preroll(GstElement* source, bool has_unlinked_track);

// A sink that is linked after the pipeline has begun to play has no latency, and would drop every
// frame as late. This posts a latency message once the branch has sinks, and sets their latency in
// case the application does not act on it.
void configure_branch_latency(GstElement* source);

}  // namespace cammeta
