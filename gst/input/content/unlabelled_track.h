// SPDX-License-Identifier: LGPL-2.1-or-later
// Finds the codec of a video track that its container does not name. ffmpeg writes H.265 into AVI
// with no tag, which avidemux takes for RGB, and H.264, H.265 and MPEG-4 into program streams with
// no stream map, which mpegpsdemux takes for MPEG-1 or MPEG-2.
#pragma once

#include <gst/gst.h>

#include <functional>

namespace cammeta {

// The media type of a program stream's video in which no codec's headers were found.
inline constexpr const char* unknown_video_type = "video/x-unknown";

bool may_be_unlabelled(const GstCaps* caps);

// Holds the pad's data until it shows the codec, or ends, and then has `link` link the pad. If the
// demuxer was wrong, `link` and all that lies downstream get the right caps in place of its caps.
void link_by_content(GstPad* pad, std::function<void(const GstCaps*)> link);

}  // namespace cammeta
