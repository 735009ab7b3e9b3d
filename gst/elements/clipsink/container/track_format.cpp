// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/clipsink/container/track_format.h"

#include <gst/pbutils/pbutils.h>

#include <array>
#include <vector>

#include "bits/bit_reader.h"
#include "codecs/h263.h"
#include "codecs/jpeg_splitter.h"
#include "codecs/nal.h"
#include "input/element_choice.h"
#include "support/owners.h"
#include "support/stream_time.h"

namespace cammeta::clipsink {
namespace {

struct KnownCodec {
  const char* caps;
  TrackCodec codec;
  const char* name;
};

constexpr KnownCodec known_codecs[] = {
    {"video/x-h264", TrackCodec::h264, "H.264"},
    {"video/x-h265", TrackCodec::h265, "H.265"},
    {"video/mpeg", TrackCodec::mpeg4, "MPEG-4"},
    {"video/x-h263", TrackCodec::h263, "H.263"},
    {"image/jpeg", TrackCodec::jpeg, "JPEG"},
    {"audio/mpeg, mpegversion = (int) { 2, 4 }, stream-format = raw", TrackCodec::aac, "AAC"},
    {"audio/mpeg, mpegversion = (int) 1", TrackCodec::mpeg_audio, "MPEG audio"},
    {"audio/x-opus", TrackCodec::opus, "Opus"},
    {"audio/x-alaw", TrackCodec::alaw, "G.711 (A-law)"},
    {"audio/x-mulaw", TrackCodec::mulaw, "G.711 (mu-law)"},
    {"audio/x-raw, format = S16LE", TrackCodec::pcm_little_endian, "uncompressed sound"},
    {"audio/x-raw, format = S16BE", TrackCodec::pcm_big_endian, "uncompressed sound"},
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
  if (format.codec == mpeg_audio && (format.layer < 1 || format.layer > 3)) return "layer";
  const bool needs_configuration =
      format.codec == h264 || format.codec == h265 || format.codec == aac || format.codec == opus;
  return needs_configuration && format.configuration.empty() ? "codec_data" : nullptr;
}

// The SPS and VPS in an avcC or hvcC record (ISO/IEC 14496-15, clauses 5.3.3.1 and 8.3.3.1).
std::vector<ByteVector> sequence_parameter_sets(Codec codec, Bytes configuration) {
  std::vector<ByteVector> sets;
  BitReader in(configuration);
  const auto read_units = [&](unsigned count) {
    for (; count > 0; --count) {
      const Bytes unit = in.bytes(in.u16());
      if (unit.empty()) return;
      const nal::Kind kind = nal::kind_of(codec, nal::type(codec, unit[0]));
      if (kind == nal::Kind::sps || kind == nal::Kind::vps)
        sets.emplace_back(unit.begin(), unit.end());
    }
  };
  if (codec == Codec::h264) {
    in.bytes(5);
    read_units(in.u8() & 0x1F);  // numOfSequenceParameterSets
    return sets;
  }
  in.bytes(22);
  for (unsigned arrays = in.u8(); arrays > 0; --arrays) {
    in.u8();  // array_completeness, NAL_unit_type
    read_units(in.u16());
  }
  return sets;
}

bool has_own_pps(Codec codec, std::size_t length_size, Bytes frame) {
  nal::UnitReader units(codec, length_size, frame);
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
  if (format.is_video()) format.description = describe_codec(caps);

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
  gst_structure_get_int(fields, "layer", &format.layer);
  return format;
}

std::optional<std::pair<int, int>> size_in_header(TrackCodec codec, Bytes picture) {
  if (codec == TrackCodec::jpeg) {
    const auto size = jpeg::dimensions_of(picture);
    if (size) return std::pair<int, int>(size->width, size->height);
  } else if (codec == TrackCodec::h263) {
    const auto header = h263::read_header(picture);
    if (header && header->size.width > 0) return std::pair(header->size.width, header->size.height);
  }
  return std::nullopt;
}

std::string refusal_of(const TrackFormat& format) {
  if (format.codec == TrackCodec::unsupported) {
    return "The clip sink cannot store this " + format.name +
           " stream: convert it with decodebin ! audioconvert ! avenc_aac, or choose another codec "
           "in the camera.";
  }
  if (const char* field = missing_field(format)) {
    return "The caps of the " + format.name + " stream have no " + field +
           ": put the codec's parser ahead of the recorder.";
  }
  return "";
}

bool can_continue(const TrackFormat& track, const TrackFormat& next, Bytes key_frame) {
  if (track.codec != next.codec || track.width != next.width || track.height != next.height) {
    return false;
  }
  if (track.configuration == next.configuration) return true;
  if (next.codec != TrackCodec::h264 && next.codec != TrackCodec::h265) return false;
  // Some cameras change their PPS at every key frame, which must not give a file for each GOP. But
  // players set up their decoder from the SPS in the file's header, so a new one needs a new file.
  const Codec codec = next.codec == TrackCodec::h264 ? Codec::h264 : Codec::h265;
  const std::size_t length_size = nal::length_size_in(codec, next.configuration);
  return nal::length_size_in(codec, track.configuration) == length_size &&
         sequence_parameter_sets(codec, track.configuration) ==
             sequence_parameter_sets(codec, next.configuration) &&
         has_own_pps(codec, length_size, key_frame);
}

std::optional<FrameFormat> frame_format_of(const TrackFormat& format) {
  switch (format.codec) {
    case TrackCodec::h264:
      return FrameFormat{Carrier::h264_sei, nal::length_size_in(Codec::h264, format.configuration)};
    case TrackCodec::h265:
      return FrameFormat{Carrier::h265_sei, nal::length_size_in(Codec::h265, format.configuration)};
    case TrackCodec::mpeg4:
      return FrameFormat{Carrier::mpeg4_user_data};
    case TrackCodec::jpeg:
      return FrameFormat{Carrier::jpeg_segment};
    default:
      return std::nullopt;
  }
}

}  // namespace cammeta::clipsink
