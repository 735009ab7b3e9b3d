// SPDX-License-Identifier: LGPL-2.1-or-later
// Pictures that say which frame they are, even when only one slice of them arrives.
#pragma once

#include <gst/gst.h>

#include <set>

namespace cammeta {

inline constexpr const char* numbered_picture_caps =
    "video/x-raw,format=I420,width=128,height=96,framerate=25/1";
inline constexpr unsigned picture_number_limit = 64;

// Paints the number into every row of macroblocks, beside noise that makes the frame large.
void paint_number(GstBuffer* picture, unsigned number);

// Those of all rows that can be read: several where a decoder has filled gaps from other pictures.
std::set<unsigned> read_numbers(GstBuffer* picture);

}  // namespace cammeta
