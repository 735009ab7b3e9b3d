// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/rtsp/rtsp_tracks.h"

#include "input/element_choice.h"
#include "support/stream_format.h"

namespace cammeta {

CapsPtr as_rtp_caps(const GstCaps* offered) {
  CapsPtr caps(gst_caps_copy_nth(offered, 0));
  gst_structure_set_name(gst_caps_get_structure(caps.get(), 0), "application/x-rtp");
  return caps;
}

RtspTrack kind_of_track(const GstCaps* caps) {
  const auto format = stream_format_of(caps);
  if (!format) return RtspTrack::unknown;
  if (format->encoding.starts_with("VND.ONVIF.METADATA")) return RtspTrack::onvif_metadata;
  if (format->codec == Codec::audio) return RtspTrack::audio;
  if (video_elements_for(caps) || rtp_container_elements_for(caps).container) {
    return RtspTrack::video;
  }
  const char* media = gst_structure_get_string(gst_caps_get_structure(caps, 0), "media");
  return g_strcmp0(media, "video") == 0 ? RtspTrack::other_video : RtspTrack::unknown;
}

}  // namespace cammeta
