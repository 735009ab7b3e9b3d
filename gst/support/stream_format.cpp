// SPDX-License-Identifier: LGPL-2.1-or-later

#include "support/stream_format.h"

#include <algorithm>
#include <string_view>

#include "codecs/nal.h"
#include "support/stream_time.h"

namespace cammeta {
namespace {

struct MediaType {
  Carrier carrier;
  Codec codec;
  std::string_view name;
  const char* fields;
};

constexpr MediaType media_types[] = {
    {Carrier::h264_sei, Codec::h264, "video/x-h264",
     ", stream-format = { avc, avc3, byte-stream }, alignment = { au, nal }"},
    {Carrier::h265_sei, Codec::h265, "video/x-h265",
     ", stream-format = { hvc1, hev1, byte-stream }, alignment = { au, nal }"},
    {Carrier::mpeg4_user_data, Codec::mpeg4, "video/mpeg",
     ", mpegversion = 4, systemstream = false"},
    {Carrier::mpeg4_user_data, Codec::mpeg4, "video/x-divx", ", divxversion = [ 4, 5 ]"},
    {Carrier::jpeg_segment, Codec::jpeg, "image/jpeg", ""},
    {Carrier::h263_header, Codec::h263, "video/x-h263", ""},
    {Carrier::rtp_extension, Codec::other_video, "application/x-rtp", ""},
};

std::string_view text_of(const GstStructure* structure, const char* field) {
  const char* text = gst_structure_get_string(structure, field);
  return text ? text : "";
}

std::uint8_t nal_length_size(const GstStructure* structure, Codec codec) {
  const std::string_view format = text_of(structure, "stream-format");
  const GValue* value = gst_structure_get_value(structure, "codec_data");
  GstBuffer* config =
      value && GST_VALUE_HOLDS_BUFFER(value) ? gst_value_get_buffer(value) : nullptr;
  if (format == "byte-stream" || (format.empty() && !config)) return 0;
  return nal::length_size_in(codec, config ? BufferMap(config).bytes() : Bytes{});
}

std::string rtp_encoding(const GstStructure* structure) {
  const std::string_view name = text_of(structure, "encoding-name");
  if (!name.empty()) return StringPtr(g_ascii_strup(name.data(), -1)).get();
  gint payload = -1;
  gst_structure_get_int(structure, "payload", &payload);
  return payload == 0 ? "PCMU" : payload == 8 ? "PCMA" : payload == 26 ? "JPEG" : "";
}

Codec rtp_codec(const GstStructure* structure, std::string_view encoding) {
  if (text_of(structure, "media") == "audio") return Codec::audio;
  if (encoding == "H264") return Codec::h264;
  if (encoding == "H265") return Codec::h265;
  if (encoding == "MP4V-ES") return Codec::mpeg4;
  if (encoding == "JPEG") return Codec::jpeg;
  return encoding.starts_with("H263") ? Codec::h263 : Codec::other_video;
}

}  // namespace

std::optional<StreamFormat> stream_format_of(const GstCaps* caps) {
  if (gst_caps_get_size(caps) == 0) return std::nullopt;
  const GstStructure* structure = gst_caps_get_structure(caps, 0);
  const std::string_view name = gst_structure_get_name(structure);
  const MediaType* type = std::ranges::find(media_types, name, &MediaType::name);
  if (type == std::end(media_types)) return std::nullopt;

  StreamFormat format{.frame = {type->carrier}, .codec = type->codec};
  if (is_sei(type->carrier)) {
    format.frame.nal_length_size = nal_length_size(structure, type->codec);
    format.nal_aligned = text_of(structure, "alignment") == "nal";
  } else if (format.is_rtp()) {
    format.encoding = rtp_encoding(structure);
    format.codec = rtp_codec(structure, format.encoding);
  }
  format.frame_duration = frame_duration_of(caps);
  return format;
}

CapsPtr caps_of(CarrierSet carriers) {
  CapsPtr caps(gst_caps_new_empty());
  for (const MediaType& type : media_types) {
    if (!carriers.contains(type.carrier)) continue;
    gst_caps_append(caps.get(),
                    gst_caps_from_string((std::string(type.name) + type.fields).c_str()));
  }
  return caps;
}

std::string caps_text_of(CarrierSet carriers) {
  return StringPtr(gst_caps_to_string(caps_of(carriers).get())).get();
}

}  // namespace cammeta
