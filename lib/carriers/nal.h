// SPDX-License-Identifier: LGPL-2.1-or-later
// The unregistered user data in the SEI units of H.264 and H.265 (Annex D of each).
#pragma once

#include <optional>

#include "carriers/payload.h"
#include "codecs/nal.h"

namespace cammeta::nal {

constexpr Codec codec_of(Carrier carrier) {
  return carrier == Carrier::h264_sei ? Codec::h264 : Codec::h265;
}

// Visits the unregistered user data in the SEI units ahead of the first slice.
FrameHead walk(FrameFormat format, Bytes frame, PayloadVisitor& visitor, ByteVector& scratch);

// Whether an SEI unit has no other message. `escaped` follows the unit's header.
bool has_only_user_data(Bytes escaped);

// One SEI unit with its start code or length, to go in front of `slice`, which also has one.
// Nothing if the length prefix is too short for it.
std::optional<ByteVector> wrap(FrameFormat format, Bytes payload, Bytes slice);

}  // namespace cammeta::nal
