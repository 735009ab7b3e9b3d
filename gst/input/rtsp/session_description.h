// SPDX-License-Identifier: LGPL-2.1-or-later
// Mends a camera's SDP, and chooses the tracks to ask for.
#pragma once

#include <gst/gst.h>
#include <gst/sdp/sdp.h>

#include <map>
#include <set>
#include <string>
#include <vector>

#include "support/owners.h"

namespace cammeta {

struct OfferedTrack {
  enum class Kind { video, audio, onvif_metadata };

  Kind kind;
  // Its place in the SDP, which is also the number of its stream in rtspsrc.
  guint index;
  // The RTP caps of each payload type that can be read.
  std::map<unsigned, CapsPtr> formats;
};

struct TrackChoice {
  // At most one of each kind.
  std::vector<OfferedTrack> tracks;
  // The encoding of a video that cannot be read, if there is one.
  std::string other_video;

  const OfferedTrack* find(OfferedTrack::Kind kind) const;
  const OfferedTrack* find(guint index) const;
};

// Corrects the mistakes for which rtspsrc would leave a track out, or give it the wrong caps.
void mend_session_description(GstSDPMessage* sdp);

// Without `needs_frames`, tracks for which there is no depayloader are chosen too, since their RTP
// headers may hold records. The tracks at the indices in `refused` are passed over.
TrackChoice choose_tracks(const GstSDPMessage* sdp, bool needs_frames,
                          const std::set<guint>& refused);

}  // namespace cammeta
