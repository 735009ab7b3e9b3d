// SPDX-License-Identifier: LGPL-2.1-or-later
// An element that does for a byte stream what `typefind` does, by ContentRecognizer's rules.
#pragma once

#include <gst/gst.h>

#include <functional>

#include "input/content/content.h"

namespace cammeta {

// Links `source_pad` to the elements that the content needs, or reports the content's problem.
using ContentHandler = std::function<void(GstPad* source_pad, const Content& content)>;

// Returns a floating reference to an element with the pads `sink` and `src`, which serves one
// stream in push mode. It calls `link` once, on the streaming thread, before it pushes anything. If
// the content has no caps it pushes nothing, and returns GST_FLOW_EOS upstream.
//
// It leaves out what precedes the stream, and in an elementary stream it shortens the padding of a
// preallocated file, over which h264parse would take quadratic time. `assumed` is passed to the
// recognizer.
GstElement* new_content_finder(ContentHandler link, const GstCaps* assumed = nullptr);

}  // namespace cammeta
