// SPDX-License-Identifier: LGPL-2.1-or-later
// An element that cuts JPEG pictures from a bare or multipart byte stream.
#pragma once

#include <gst/gst.h>

#include "codecs/jpeg_splitter.h"

namespace cammeta {

using JpegCut = jpeg::Cut;

// Returns a floating reference to an element with the pads `sink` and `src`.
//
// Heads have no timestamps. A whole picture is pushed as soon as its end has come, in a time
// segment and under caps that state its size. It gets the time of the input buffer in which it
// ends; where the input has no times, pictures follow each other at the assumed frame rate.
GstElement* new_jpeg_cutter(JpegCut cut, bool is_multipart);

}  // namespace cammeta
