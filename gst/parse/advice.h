// What to tell a user who gets no metadata.
#pragma once

#include <gst/gst.h>

#include <string>

#include "frame/vendor.h"

namespace cammeta {

// The likely causes, for a stream of that carrier on which those vendors are looked for.
std::string explain_silence(VendorList vendors, Carrier carrier);

// Whether the video that reaches `sink_pad` has come through mpeg4videoparse.
bool has_mpeg4videoparse_upstream(GstPad* sink_pad);

inline constexpr const char* mpeg4videoparse_advice =
    "mpeg4videoparse, upstream of this element, deletes the metadata of all but key frames. Put "
    "this element ahead of it, right after the depayloader or demuxer; for a raw stream, use "
    "cammetam4vparse in its place.";

}  // namespace cammeta
