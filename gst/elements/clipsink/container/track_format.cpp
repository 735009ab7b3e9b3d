// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/clipsink/container/track_format.h"

#include <gst/pbutils/pbutils.h>

#include <array>

#include "codecs/h263.h"
#include "codecs/jpeg_splitter.h"
#include "codecs/nal.h"
#include "support/owners.h"
#include "support/stream_time.h"

namespace cammeta::clipsink {
namespace {

struct KnownCodec {
  const char* caps;
  TrackCodec codec;
  const char* name;
  bool fits_mp4;
};

constexpr KnownCodec known_codecs[] = {
    {"video/x-h264", TrackCodec::h264, "H.264", true},
    {"video/x-h265", TrackCodec::h265, "H.265", true},
    {"video/mpeg", TrackCodec::mpeg4, "MPEG-4", true},
    {"video/x-h263", TrackCodec::h263, "H.263", true},
    {"image/jpeg", TrackCodec::jpeg, "JPEG", false},
    {"audio/mpeg, mpegversion = (int) { 2, 4 }", TrackCodec::aac, "AAC", true},
    {"audio/mpeg, mpegversion = (int) 1", TrackCodec::mp3, "MP3", true},
    {"audio/x-opus", TrackCodec::opus, "Opus", true},
    {"audio/x-alaw", TrackCodec::alaw, "G.711 (A-law)", false},
    {"audio/x-mulaw", TrackCodec::mulaw, "G.711 (mu-law)", false},
    {"audio/x-raw, format = S16LE", TrackCodec::pcm_little_endian, "uncompressed sound", false},
    {"audio/x-raw, format = S16BE", TrackCodec::pcm_big_endian, "uncompressed sound", false},
};

ByteVector copy_bytes(GstBuffer* buffer) {
  const BufferMap map(buffer);
  return {map.bytes().begin(), map.bytes().end()};
}

ByteVector opus_header(const GstCaps* caps) {
  guint32 rate = 0;
  guint8 channels = 0;
  guint8 family = 0;
  guint8 streams = 0;
  guint8 coupled = 0;
  std::array<guint8, 256> mapping{};
  if (!gst_codec_utils_opus_parse_caps(const_cast<GstCaps*>(caps), &rate, &channels, &family,
                                       &streams, &coupled, mapping.data())) {
    return {};
  }
  const BufferPtr header(gst_codec_utils_opus_create_header(rate, channels, family, streams,
                                                            coupled, mapping.data(), 0, 0));
  return header ? copy_bytes(header.get()) : ByteVector{};
}

// The caps field that a parser would add, or null if none is missing.
const char* missing_field(const TrackFormat& format) {
  using enum TrackCodec;
  if (format.is_video() && (format.width <= 0 || format.height <= 0)) return "picture size";
  if (!format.is_video() && (format.rate <= 0 || format.channels <= 0)) return "rate or channels";
  const bool needs_configuration =
      format.codec == h264 || format.codec == h265 || format.codec == aac || format.codec == opus;
  return needs_configuration && format.configuration.empty() ? "codec_data" : nullptr;
}

bool has_own_parameter_sets(const TrackFormat& format, GstBuffer* frame) {
  const Codec codec = format.codec == TrackCodec::h264 ? Codec::h264 : Codec::h265;
  const BufferMap map(frame);
  nal::UnitReader units(codec, nal::length_size_in(codec, format.configuration), map.bytes());
  while (units.next() && units.kind() != nal::Kind::slice) {
    if (units.kind() == nal::Kind::pps) return true;
  }
  return false;
}

}  // namespace

TrackFormat track_format_of(const GstCaps* caps) {
  const GstStructure* fields = gst_caps_get_structure(caps, 0);
  TrackFormat format{.name = gst_structure_get_name(fields)};
  for (const KnownCodec& known : known_codecs) {
    if (!gst_caps_can_intersect(caps, CapsPtr(gst_caps_from_string(known.caps)).get())) continue;
    format.codec = known.codec;
    format.name = known.name;
    break;
  }

  const GValue* codec_data = gst_structure_get_value(fields, "codec_data");
  if (codec_data && GST_VALUE_HOLDS_BUFFER(codec_data)) {
    format.configuration = copy_bytes(gst_value_get_buffer(codec_data));
  }
  const char* stream_format = gst_structure_get_string(fields, "stream-format");
  format.sets_in_band =
      g_strcmp0(stream_format, "avc3") == 0 || g_strcmp0(stream_format, "hev1") == 0;

  gst_structure_get_int(fields, "width", &format.width);
  gst_structure_get_int(fields, "height", &format.height);
  gst_structure_get_fraction(fields, "pixel-aspect-ratio", &format.pixel_width,
                             &format.pixel_height);
  const GstClockTime frame_duration = frame_duration_of(caps);
  if (GST_CLOCK_TIME_IS_VALID(frame_duration)) format.frame_duration = frame_duration;

  if (format.codec == TrackCodec::opus) {
    format.configuration = opus_header(caps);
    // Opus counts time at 48 kHz whatever its source was, and RTP need not name its channels.
    format.rate = 48000;
    format.channels = 2;
  } else {
    gst_structure_get_int(fields, "rate", &format.rate);
  }
  gst_structure_get_int(fields, "channels", &format.channels);
  return format;
}

std::optional<std::pair<int, int>> size_in_header(TrackCodec codec, GstBuffer* picture) {
  if (codec == TrackCodec::jpeg) {
    const auto size = jpeg::dimensions_of(BufferMap(picture).bytes());
    if (size) return std::pair<int, int>(size->width, size->height);
  } else if (codec == TrackCodec::h263) {
    const auto header = h263::read_header(BufferMap(picture).bytes());
    if (header && header->size.width > 0) return std::pair(header->size.width, header->size.height);
  }
  return std::nullopt;
}

std::string refusal_of(Container container, const TrackFormat& format) {
  if (format.codec == TrackCodec::unsupported) {
    return "Neither MP4 nor Matroska can hold " + format.name +
           " here: convert it before the gate, with decodebin ! audioconvert ! avenc_aac.";
  }
  for (const KnownCodec& known : known_codecs) {
    if (known.codec == format.codec && container == Container::mp4 && !known.fits_mp4) {
      return "MP4 cannot hold " + format.name + ": end location in .mkv to write Matroska.";
    }
  }
  if (const char* field = missing_field(format)) {
    return "The caps of the " + format.name + " stream have no " + field +
           ": put the codec's parser before the gate.";
  }
  return "";
}

bool can_continue(const TrackFormat& track, const TrackFormat& next, GstBuffer* key_frame) {
  if (track.codec != next.codec || track.width != next.width || track.height != next.height) {
    return false;
  }
  if (track.configuration == next.configuration) return true;
  if (next.codec != TrackCodec::h264 && next.codec != TrackCodec::h265) return false;
  // Some cameras change their PPS at every key frame, which must not give a file for each GOP.
  const Codec codec = next.codec == TrackCodec::h264 ? Codec::h264 : Codec::h265;
  return nal::length_size_in(codec, track.configuration) ==
             nal::length_size_in(codec, next.configuration) &&
         has_own_parameter_sets(next, key_frame);
}

}  // namespace cammeta::clipsink
