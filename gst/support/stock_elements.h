// SPDX-License-Identifier: LGPL-2.1-or-later
// The places where a fault of a stock element forces us to recognize it by name. Everywhere else an
// element learns about its neighbours from caps, queries and events.
#pragma once

#include <gst/gst.h>

namespace cammeta {

// mpeg4videoparse deletes the user data ahead of every picture but a key frame, and nothing in its
// caps shows that. True if the video that reaches `sink_pad` has come through it.
bool has_mpeg4videoparse_upstream(GstPad* sink_pad);

// Once mp4mux has had some text, it takes no video until it gets more, whatever gap events come in
// between. True if what leaves `source_pad` ends in one of the MP4 or QuickTime muxers.
bool leads_to_mp4_muxer(GstPad* source_pad);

// qtdemux's errors do not name their usual cause, which is a file that ends before its index.
bool is_mp4_demuxer(GstObject* object);

// uridecodebin and urisourcebin, which playbin uses, watch a source for new pads only if it has
// none at the start. True if `bin` is one of them.
bool misses_pads_added_later(GstObject* bin);

// decodebin does not complete its change to PAUSED until data has come, even from a live source.
bool waits_for_data_to_change_state(GstObject* bin);

// decodebin takes a pad that comes after no-more-pads for the start of another program, and stalls.
bool is_in_decodebin(GstElement* demuxer);

// parsebin starts playback with the first pad that it gets, so it must get all of them together.
bool is_in_parsebin(GstElement* demuxer);

}  // namespace cammeta
