// JpegSplitter as an element, private to this program.
#pragma once

#include <gst/gst.h>

namespace cammeta::dump {

// Takes JPEG pictures in a row or in a multipart stream, and puts out the head of each.
GstElement* new_jpeg_heads(bool is_multipart);

}  // namespace cammeta::dump
