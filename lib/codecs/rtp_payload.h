// SPDX-License-Identifier: LGPL-2.1-or-later
// What the payload of an RTP packet looks like for each video codec.
#pragma once

#include "bits/bytes.h"
#include "codecs/codec.h"

namespace cammeta {

// Whether the payload could be of that codec, for guessing a stream that has no description. H.264
// and H.265 can be told from any packet, and the others only from a frame's first packet.
bool fits_rtp_payload(Codec codec, Bytes payload);

}  // namespace cammeta
