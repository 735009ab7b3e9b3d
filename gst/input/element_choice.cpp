// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/element_choice.h"

#include <gst/pbutils/pbutils.h>

#include <algorithm>

#include "support/owners.h"

namespace cammeta {
namespace {

constexpr ContainerElements containers[] = {
    {"video/quicktime", "qtdemux", Framing::pictures},
    {"video/mj2", "qtdemux", Framing::pictures},
    {"application/x-3gp", "qtdemux", Framing::pictures},
    {"audio/x-m4a", "qtdemux", Framing::pictures},
    {"video/x-matroska", "matroskademux", Framing::pictures},
    {"video/webm", "matroskademux", Framing::pictures},
    {"video/x-msvideo", "avidemux", Framing::pictures},
    {"video/x-flv", "flvdemux", Framing::pictures},
    {"video/x-ms-asf", "asfdemux", Framing::pictures},
    {"video/mpegts", "tsdemux", Framing::chunks},
    {"video/mpeg", "mpegpsdemux", Framing::chunks},
    {"application/x-vivotek", "vivotekdemux", Framing::pictures_with_records},
};

// MPEG-4 never gets mpeg4videoparse, which deletes the user data that holds the records.
constexpr VideoElements video_codecs[] = {
    {Codec::h264, "h264parse", "rtph264depay", true,
     "video/x-h264, stream-format=byte-stream, alignment=au"},
    {Codec::h265, "h265parse", "rtph265depay", true,
     "video/x-h265, stream-format=byte-stream, alignment=au"},
    {Codec::mpeg4, "cammetam4vparse", "rtpmp4vdepay", true, nullptr},
    {Codec::jpeg, nullptr, "rtpjpegdepay", false, nullptr},
    {Codec::h263, "h263parse", "rtph263pdepay", false, nullptr},
};

struct Package {
  const char* name;
  // Each name has a blank on both sides.
  std::string_view elements;
};

constexpr Package packages[] = {
    {"libgstreamer1.0-0", " capsfilter fakesink fdsrc filesrc identity queue typefind "},
    {"gstreamer1.0-plugins-bad", " h263parse h264parse h265parse jpegparse mpegpsdemux tsdemux "},
    {"gstreamer1.0-plugins-ugly", " asfdemux "},
};

const ContainerElements* find_container(std::string_view media_type) {
  const auto* found = std::ranges::find(containers, media_type, &ContainerElements::media_type);
  return found == std::end(containers) ? nullptr : found;
}

}  // namespace

const ContainerElements* container_elements_for(const GstCaps* caps) {
  const std::string_view type = media_type_of(caps);
  if (type == "video/mpeg") {
    // A program stream has the same media type as bare MPEG video.
    gboolean is_program_stream = FALSE;
    gst_structure_get_boolean(gst_caps_get_structure(caps, 0), "systemstream", &is_program_stream);
    if (!is_program_stream) return nullptr;
  }
  return find_container(type);
}

RtpContainerElements rtp_container_elements_for(const GstCaps* caps) {
  const auto format = stream_format_of(caps);
  if (!format || format->encoding != "MP2T") return {};
  return {"rtpmp2tdepay", find_container("video/mpegts")};
}

const VideoElements* video_elements_for(const GstCaps* caps) {
  const auto format = stream_format_of(caps);
  if (!format) return nullptr;
  // stream_format_of() goes by the media type, which MPEG-2 and Microsoft's MPEG-4 share.
  if (!gst_caps_can_intersect(caps, caps_of({format->frame.carrier}).get())) return nullptr;
  const auto* found = std::ranges::find(video_codecs, format->codec, &VideoElements::codec);
  return found == std::end(video_codecs) ? nullptr : found;
}

const char* framer_for(const GstCaps* caps) {
  return media_type_of(caps) == "video/x-vivotek-h263" ? "vivotekh263parse" : nullptr;
}

std::string describe_missing_element(const std::string& factory) {
  const std::string missing = "The GStreamer element " + factory + " is missing. ";
  const char* name = "gstreamer1.0-plugins-good";
  for (const Package& package : packages) {
    if (package.elements.find(' ' + factory + ' ') != std::string_view::npos) name = package.name;
  }
  return missing + "Install it (Debian: " + name + ").";
}

std::string_view media_type_of(const GstCaps* caps) {
  return gst_caps_get_size(caps) > 0 ? gst_structure_get_name(gst_caps_get_structure(caps, 0)) : "";
}

bool is_video(const GstCaps* caps) {
  return media_type_of(caps).starts_with("video/") || media_type_of(caps).starts_with("image/");
}

std::string describe_codec(const GstCaps* caps) {
  const StringPtr name(gst_caps_is_fixed(caps) ? gst_pb_utils_get_codec_description(caps)
                                               : nullptr);
  return name ? name.get() : std::string(media_type_of(caps));
}

}  // namespace cammeta
