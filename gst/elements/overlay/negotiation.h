// SPDX-License-Identifier: LGPL-2.1-or-later
// Whether the overlay is attached for downstream to draw, or blended here.
#pragma once

#include <gst/gst.h>

#include <cstdint>

namespace cammeta::overlay {

enum class Delivery : std::uint8_t { refused, blend, attach };

// Sends caps on `src` for input with `caps`. `before` is the outcome of the last time.
Delivery negotiate(GstPad* src, GstCaps* caps, Delivery before);

// Answers a caps query on `pad`. `other` is the element's other pad.
void answer_caps_query(GstPad* pad, GstPad* other, GstQuery* query);

}  // namespace cammeta::overlay
