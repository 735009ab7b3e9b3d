// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/rtsp/session_description.h"

#include <algorithm>
#include <optional>
#include <string_view>

#include "capture/encoding_guess.h"
#include "config.h"
#include "input/audio_choice.h"
#include "input/element_choice.h"
#include "support/stream_format.h"

namespace cammeta {
namespace {

bool is_media(const GstSDPMedia* media, const char* name) {
  return g_strcmp0(gst_sdp_media_get_media(media), name) == 0;
}

bool is_send_only(const GstSDPMedia* media) {
  return gst_sdp_media_get_attribute_val(media, "sendonly") != nullptr;
}

std::string mended_attribute(const GstSDPMedia* media, std::string_view key, std::string value) {
  value.erase(value.find_last_not_of(" \t") + 1);
  if (key == "rtpmap" && (value.ends_with('/') || value.ends_with("/0"))) {
    value.erase(value.find('/'));
  }
  if (key == "rtpmap" && value.find('/') == std::string::npos) {
    return value + (is_media(media, "audio") ? "/8000" : "/90000");
  }
  // With one payload type, the parameters can only be meant for that one.
  const std::size_t blank = value.find(' ');
  if (key == "fmtp" && blank != std::string::npos && gst_sdp_media_formats_len(media) == 1) {
    const std::string type = gst_sdp_media_get_format(media, 0);
    for (guint i = 0; const char* other = gst_sdp_media_get_attribute_val_n(media, "fmtp", i);
         ++i) {
      if (std::string_view(other).starts_with(type + ' ')) return value;
    }
    return type + value.substr(blank);
  }
  return value;
}

CapsPtr rtp_caps_of(const GstSDPMessage* sdp, const GstSDPMedia* media, int payload_type) {
  CapsPtr caps(gst_sdp_media_get_caps_from_media(media, payload_type));
  if (!caps) return nullptr;
  // rtpjpegdepay takes the size of a large picture from these.
  gst_sdp_message_attributes_to_caps(sdp, caps.get());
  gst_sdp_media_attributes_to_caps(media, caps.get());
  GstStructure* structure = gst_caps_get_structure(caps.get(), 0);
  gst_structure_set_name(structure, "application/x-rtp");
  gint rate = 0;
  return gst_structure_get_int(structure, "clock-rate", &rate) && rate > 0 ? std::move(caps)
                                                                           : nullptr;
}

std::optional<OfferedTrack::Kind> kind_of_format(const GstSDPMedia* media, const GstCaps* caps,
                                                 bool needs_frames) {
  using Kind = OfferedTrack::Kind;
  if (capture::is_onvif_encoding(stream_format_of(caps)->encoding)) {
    return HAVE_ONVIF ? std::optional(Kind::onvif_metadata) : std::nullopt;
  }
  if (is_media(media, "audio")) {
    return !needs_frames || audio_depayloader_for(caps) ? std::optional(Kind::audio) : std::nullopt;
  }
  if (video_elements_for(caps) || rtp_container_elements_for(caps).container) return Kind::video;
  return !needs_frames && is_media(media, "video") ? std::optional(Kind::video) : std::nullopt;
}

}  // namespace

const OfferedTrack* TrackChoice::find(OfferedTrack::Kind kind) const {
  const auto found = std::ranges::find(tracks, kind, &OfferedTrack::kind);
  return found == tracks.end() ? nullptr : &*found;
}

const OfferedTrack* TrackChoice::find(guint index) const {
  const auto found = std::ranges::find(tracks, index, &OfferedTrack::index);
  return found == tracks.end() ? nullptr : &*found;
}

void mend_session_description(GstSDPMessage* sdp) {
  for (guint index = 0; index < gst_sdp_message_medias_len(sdp); ++index) {
    auto* media = const_cast<GstSDPMedia*>(gst_sdp_message_get_media(sdp, index));
    for (guint i = 0; i < gst_sdp_media_attributes_len(media); ++i) {
      const GstSDPAttribute* attribute = gst_sdp_media_get_attribute(media, i);
      if (!attribute->value) continue;
      const std::string value = mended_attribute(media, attribute->key, attribute->value);
      if (value == attribute->value) continue;
      GstSDPAttribute mended{};
      gst_sdp_attribute_set(&mended, attribute->key, value.c_str());
      gst_sdp_media_replace_attribute(media, i, &mended);
    }
  }
}

TrackChoice choose_tracks(const GstSDPMessage* sdp, bool needs_frames,
                          const std::set<guint>& refused) {
  const guint count = gst_sdp_message_medias_len(sdp);
  // ONVIF marks the track to the camera's loudspeaker as sendonly. A camera that marks its video so
  // too speaks of itself, and means that it sends.
  bool sender_is_camera = false;
  for (guint index = 0; index < count; ++index) {
    const GstSDPMedia* media = gst_sdp_message_get_media(sdp, index);
    sender_is_camera |= is_media(media, "video") && is_send_only(media);
  }

  TrackChoice choice;
  for (guint index = 0; index < count; ++index) {
    const GstSDPMedia* media = gst_sdp_message_get_media(sdp, index);
    if (refused.contains(index) || (is_send_only(media) && !sender_is_camera)) continue;
    std::optional<OfferedTrack> track;
    for (guint i = 0; i < gst_sdp_media_formats_len(media); ++i) {
      const auto type = static_cast<int>(
          g_ascii_strtoull(gst_sdp_media_get_format(media, i), nullptr, 10) & 0x7F);
      CapsPtr caps = rtp_caps_of(sdp, media, type);
      const auto kind = caps ? kind_of_format(media, caps.get(), needs_frames) : std::nullopt;
      if (caps && !kind && is_media(media, "video")) {
        choice.other_video = stream_format_of(caps.get())->encoding;
      }
      if (kind && !track) track = OfferedTrack{*kind, index};
      if (kind && track->kind == kind) track->formats.emplace(type, std::move(caps));
    }
    if (track && !choice.find(track->kind)) choice.tracks.push_back(std::move(*track));
  }
  return choice;
}

}  // namespace cammeta
