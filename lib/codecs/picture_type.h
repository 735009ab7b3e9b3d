// SPDX-License-Identifier: LGPL-2.1-or-later
// Whether a frame is one that may be shown before the frame that came ahead of it.
#pragma once

#include "bits/bytes.h"
#include "codecs/codec.h"

namespace cammeta {

// Whether the frame is a B-VOP of MPEG-4, or starts with a B slice of H.264 or H.265. NAL units
// must be divided by start codes.
bool is_bidirectional(Codec codec, Bytes frame);

}  // namespace cammeta
