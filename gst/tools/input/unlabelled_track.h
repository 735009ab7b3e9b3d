// AVI has no agreed tag for H.265, so ffmpeg writes it with none and avidemux takes it for RGB.
#pragma once

#include <gst/gst.h>

#include <functional>

namespace cammeta::dump {

bool may_be_unlabelled(const GstCaps* caps);

// Waits for the pad's first buffer or its end, and then has `link` link it. If the buffer is H.265,
// `link` and all that lies downstream get those caps in place of the demuxer's.
void link_by_content(GstPad* pad, std::function<void(const GstCaps*)> link);

}  // namespace cammeta::dump
