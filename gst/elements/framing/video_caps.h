// SPDX-License-Identifier: LGPL-2.1-or-later
// Puts what a stream's headers say into caps.
#pragma once

#include <gst/gst.h>

#include "codecs/h263.h"
#include "codecs/mpeg4.h"

namespace cammeta {

// `caps` are writable video/x-h263 caps.
void describe_h263(const h263::Header& header, GstCaps* caps);

// `caps` are writable video/mpeg caps.
void describe_mpeg4(const mpeg4::HeaderReader& headers, GstCaps* caps);

}  // namespace cammeta
