// SPDX-License-Identifier: LGPL-2.1-or-later
// The APPn and COM segments of JPEG.
#pragma once

#include <optional>

#include "carriers/payload.h"
#include "codecs/jpeg.h"

namespace cammeta::jpeg {

// Visits the segments between the start of the image and its first scan.
FrameHead walk(Bytes frame, PayloadVisitor& visitor);

// The same for segments that start at `at`, with no start of image before them.
FrameHead walk_segments(Bytes frame, std::size_t at, PayloadVisitor& visitor);

// Nothing if the payload is too long for a segment.
std::optional<ByteVector> wrap(const NewPayload& payload);

}  // namespace cammeta::jpeg
