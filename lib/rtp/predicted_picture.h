// SPDX-License-Identifier: LGPL-2.1-or-later
// Depayloads the H.264 pictures that tell a parser nothing new, which are most of a camera's.
#pragma once

#include <optional>
#include <span>

#include "rtp/packet.h"

namespace cammeta::rtp {

// Takes the packets of one frame, with their fragments joined, and gives its access unit. With a
// `length_size` of 0 that has start codes, and begins with a delimiter.
//
// It gives nothing unless the frame is one whole picture of P or B slices. Besides them it may have
// a delimiter and user data in front, and filler.
std::optional<ByteVector> depayload_predicted_picture(std::span<const Packet> packets,
                                                      std::size_t length_size);

}  // namespace cammeta::rtp
