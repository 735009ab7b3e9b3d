// SPDX-License-Identifier: LGPL-2.1-or-later
// Turns the fragments of each NAL unit into one packet, of whatever size. A depayloader's cost is
// mostly for each packet, and a frame of 1080p has dozens.
#pragma once

#include <cstdint>
#include <vector>

#include "codecs/codec.h"
#include "rtp/packet.h"

namespace cammeta::rtp {

class FragmentJoiner {
 public:
  // Takes each frame of an H.264 or H.265 track in turn. It leaves a unit as it is if a fragment is
  // missing, or if a later one has a header extension. The numbers keep their gaps for lost
  // packets.
  void join(Codec codec, std::vector<Packet>& packets);

 private:
  std::int64_t numbers_saved_ = 0;
};

}  // namespace cammeta::rtp
