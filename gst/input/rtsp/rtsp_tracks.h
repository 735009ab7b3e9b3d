// SPDX-License-Identifier: LGPL-2.1-or-later
// What the tracks of an RTSP session hold, by their RTP caps.
#pragma once

#include <gst/gst.h>

#include "support/owners.h"

namespace cammeta {

enum class RtspTrack {
  // A codec that we have elements for, or a container.
  video,
  other_video,
  audio,
  onvif_metadata,
  unknown,
};

// The caps in rtspsrc's select-stream signal do not have the media type of RTP yet.
CapsPtr as_rtp_caps(const GstCaps* offered);

RtspTrack kind_of_track(const GstCaps* caps);

}  // namespace cammeta
