// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/capture/announcements.h"

#include <gst/rtp/gstrtppayloads.h>
#include <gst/sdp/sdp.h>

#include <algorithm>
#include <string>

#include "bits/text.h"
#include "support/owners.h"

namespace cammeta::dump {
namespace {

using capture::Encoding;

constexpr std::size_t most_announcements = 16384;
constexpr std::size_t longest_name = 32;

using SdpPtr = Owned<GstSDPMessage, gst_sdp_message_free>;

SdpPtr parse_sdp(std::string_view text) {
  // Caps take only valid UTF-8, and all that is needed here is ASCII.
  std::string ascii(text);
  std::ranges::replace_if(
      ascii, [](char c) { return !g_ascii_isprint(c) && !g_ascii_isspace(c); }, '?');
  GstSDPMessage* message = nullptr;
  gst_sdp_message_new(&message);
  if (!ascii.empty()) gst_sdp_message_parse_buffer(as_bytes(ascii).data(), ascii.size(), message);
  return SdpPtr(message);
}

std::optional<Encoding> encoding_of(const GstSDPMedia* media, std::uint8_t payload_type) {
  const CapsPtr caps(gst_sdp_media_get_caps_from_media(media, payload_type));
  if (!caps) return std::nullopt;
  const GstStructure* fields = gst_caps_get_structure(caps.get(), 0);
  const char* kind = gst_structure_get_string(fields, "media");
  const char* name = gst_structure_get_string(fields, "encoding-name");
  int clock_rate = 0;
  gst_structure_get_int(fields, "clock-rate", &clock_rate);
  if (!kind || !name || *name == '\0' || clock_rate <= 0) return std::nullopt;
  const bool is_audio_or_video = g_str_equal(kind, "video") || g_str_equal(kind, "audio");
  return Encoding{is_audio_or_video ? kind : "application",
                  std::string(name).substr(0, longest_name), clock_rate};
}

}  // namespace

std::optional<Encoding> static_encoding(std::uint8_t payload_type) {
  const GstRTPPayloadInfo* info = gst_rtp_payload_info_for_pt(payload_type);
  if (!info) return std::nullopt;
  return Encoding{info->media, info->encoding_name, static_cast<int>(info->clock_rate)};
}

void Announcements::read(const capture::Address& sender, std::string_view text) {
  const SdpPtr sdp = parse_sdp(text);
  for (guint i = 0; i < gst_sdp_message_medias_len(sdp.get()); ++i) {
    const GstSDPMedia* media = gst_sdp_message_get_media(sdp.get(), i);
    for (guint j = 0; j < gst_sdp_media_formats_len(media); ++j) {
      const auto type = parse_integer<std::uint8_t>(gst_sdp_media_get_format(media, j));
      if (!type || types_.size() >= most_announcements) continue;
      if (const auto encoding = encoding_of(media, *type)) {
        auto& known = types_.try_emplace({sender, *type}, encoding).first->second;
        if (known != encoding) known.reset();
      }
    }
  }
}

std::optional<Encoding> Announcements::find(const capture::Path& path,
                                            std::uint8_t payload_type) const {
  // In RTSP the sender describes the stream, and in SIP the receiver.
  for (const capture::Address& address : {path.from, path.to}) {
    const auto found = types_.find({address, payload_type});
    if (found != types_.end()) return found->second;
  }
  return std::nullopt;
}

}  // namespace cammeta::dump
