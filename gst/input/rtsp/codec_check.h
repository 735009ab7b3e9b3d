// SPDX-License-Identifier: LGPL-2.1-or-later
// Finds the codec of a video track from its first frames, because a camera whose encoder has been
// switched may go on describing the old one.
#pragma once

#include <gst/gst.h>

#include <vector>

#include "rtp/packet.h"
#include "support/owners.h"

namespace cammeta {

struct CodecVerdict {
  enum class Kind { undecided, as_described, other, unknown };

  Kind kind;
  // For Kind::other, the RTP caps of what the packets hold.
  CapsPtr caps;
};

// `packets` are the track's first, in order.
CodecVerdict check_codec(const GstCaps* described, const std::vector<rtp::Packet>& packets);

}  // namespace cammeta
