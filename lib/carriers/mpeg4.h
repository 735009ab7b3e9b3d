// SPDX-License-Identifier: LGPL-2.1-or-later
// User data in MPEG-4 Part 2.
#pragma once

#include <optional>

#include "carriers/payload.h"

namespace cammeta::mpeg4 {

// Visits the user data ahead of the first VOP.
FrameHead walk(Bytes frame, PayloadVisitor& visitor);

// Nothing if the payload holds a start code, for which MPEG-4 has no escape.
std::optional<ByteVector> wrap(Bytes payload);

}  // namespace cammeta::mpeg4
