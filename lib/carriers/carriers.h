// SPDX-License-Identifier: LGPL-2.1-or-later
// Finds and wraps payloads in whichever carrier a frame's format names.
#pragma once

#include <optional>

#include "carriers/payload.h"

namespace cammeta {

// Visits the payloads ahead of the picture data. An H.263 picture and a Data Packet are one payload
// each, from their first byte. `scratch` holds payloads that had to be unescaped.
FrameHead walk_frame(FrameFormat format, Bytes frame, PayloadVisitor& visitor, ByteVector& scratch);

// The payload as it stands in a frame, ahead of `rest`. Nothing if the carrier cannot hold it.
std::optional<ByteVector> wrap_payload(FrameFormat format, const NewPayload& payload, Bytes rest);

}  // namespace cammeta
