// SPDX-License-Identifier: LGPL-2.1-or-later
// Notices when the frames that leave a demuxer cannot all be read, which no element reports.
#pragma once

#include <gst/gst.h>

#include <atomic>

#include "tools/dump/results/input_results.h"

namespace cammeta::dump {

inline constexpr const char* lost_start_cause =
    "It starts in the middle of the stream, and what precedes the first whole picture or key frame "
    "was passed over.";

// For a pad with one picture in each buffer. Finds pictures that have been overwritten.
void check_pictures(GstPad* pad, const GstCaps* caps, InputResults& results);

// For a pad with pieces of H.264 or H.265, whose parsers drop all before the first parameter sets.
void check_start(GstPad* pad, InputResults& results);

// For a pad from which qtdemux pulls. Sets `count` to the number of video tracks in the index,
// since qtdemux leaves out in silence a track that is short enough to be a preview.
void count_mp4_video_tracks(GstPad* pad, std::atomic<unsigned>& count);

}  // namespace cammeta::dump
