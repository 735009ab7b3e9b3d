// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/framing/demux_formats.h"

#include <gst/pbutils/codec-utils.h>

#include "bits/bit_reader.h"
#include "bits/bit_writer.h"
#include "elements/framing/video_caps.h"

namespace cammeta {

namespace {

using vivotek::AudioCodec;

constexpr std::uint32_t speech_rate = 8000;
constexpr std::uint32_t highest_rate = 192'000;
constexpr std::uint32_t highest_channel_configuration = 7;
// The stream does not say, and 32 kbit/s is the usual rate.
constexpr int g726_bits_per_sample = 4;

bool starts_with_adts_header(Bytes bitstream) {
  return (BitReader(bitstream).u16() & 0xFFF6) == 0xFFF0;
}

CapsPtr aac_caps(const AudioFormat& format) {
  CapsPtr caps(gst_caps_new_simple("audio/mpeg", "mpegversion", G_TYPE_INT, 4, "stream-format",
                                   G_TYPE_STRING, format.is_adts ? "adts" : "raw", "framed",
                                   G_TYPE_BOOLEAN, TRUE, nullptr));
  if (format.is_adts) return caps;

  constexpr unsigned low_complexity = 2;
  constexpr unsigned rate_follows = 15;
  const int rate_index = gst_codec_utils_aac_get_index_from_sample_rate(format.rate);
  BitWriter out;
  out.bits(low_complexity, 5);
  out.bits(rate_index < 0 ? rate_follows : rate_index, 4);
  if (rate_index < 0) out.bits(format.rate, 24);
  out.bits(format.channels, 4);
  out.bits(0, 3);  // frames of 1024 samples, no core coder, no extension
  const ByteVector configuration = out.take();
  const BufferPtr data(gst_buffer_new_memdup(configuration.data(), configuration.size()));
  gst_caps_set_simple(caps.get(), "codec_data", GST_TYPE_BUFFER, data.get(), nullptr);
  gst_codec_utils_aac_caps_set_level_and_profile(caps.get(), configuration.data(),
                                                 configuration.size());
  return caps;
}

CapsPtr codec_caps(const AudioFormat& format) {
  switch (format.codec) {
    case AudioCodec::aac:
      return aac_caps(format);
    case AudioCodec::amr:
      return CapsPtr(gst_caps_new_empty_simple("audio/AMR"));
    case AudioCodec::g729:
      return CapsPtr(gst_caps_new_empty_simple("audio/G729"));
    case AudioCodec::mu_law:
      return CapsPtr(gst_caps_new_empty_simple("audio/x-mulaw"));
    case AudioCodec::a_law:
      return CapsPtr(gst_caps_new_empty_simple("audio/x-alaw"));
    case AudioCodec::g726:
      return CapsPtr(gst_caps_new_simple("audio/x-adpcm", "layout", G_TYPE_STRING, "g726",
                                         "bitrate", G_TYPE_INT,
                                         static_cast<int>(format.rate) * g726_bits_per_sample,
                                         "block_align", G_TYPE_INT, 1, nullptr));
    case AudioCodec::g722_1:
      break;
  }
  return nullptr;
}

}  // namespace

CapsPtr VideoFormat::follow(Codec codec, Bytes frame) {
  bool changed = codec_ != codec;
  if (changed) *this = {};
  codec_ = codec;

  if (codec == Codec::mpeg4) {
    mpeg4_.read(frame);
    changed |= mpeg4_.take_change();
  } else if (const auto header = codec == Codec::h263 ? h263::read_header(frame) : std::nullopt;
             header && header->size.width > 0 &&
             (header->size != h263_.size || header->is_plus != h263_.is_plus)) {
    h263_ = *header;
    changed = true;
  }
  if (!changed) return nullptr;

  CapsPtr caps;
  if (codec == Codec::mpeg4) {
    caps.reset(gst_caps_from_string("video/mpeg, parsed=true, framerate=0/1"));
    describe_mpeg4(mpeg4_, caps.get());
  } else if (codec == Codec::h263) {
    caps.reset(gst_caps_from_string("video/x-h263, framerate=0/1"));
    describe_h263(h263_, caps.get());
  } else if (codec == Codec::jpeg) {
    caps.reset(gst_caps_from_string("image/jpeg, parsed=true"));
  } else {
    caps.reset(gst_caps_new_simple(codec == Codec::h264 ? "video/x-h264" : "video/x-h265",
                                   "stream-format", G_TYPE_STRING, "byte-stream", "alignment",
                                   G_TYPE_STRING, "au", nullptr));
  }
  return caps;
}

AudioFormat AudioFormat::of(AudioCodec codec, const Record& record, Bytes bitstream,
                            const std::optional<AudioFormat>& before) {
  const bool is_aac = codec == AudioCodec::aac;
  AudioFormat format = before && before->codec == codec
                           ? *before
                           : AudioFormat{codec, is_aac ? 0 : speech_rate, is_aac ? 0U : 1U};
  const std::uint32_t rate = record.get(fields::audio_rate).value_or(0);
  const std::uint32_t channels = record.get(fields::audio_channels).value_or(0);
  if (rate > 0 && rate <= highest_rate) format.rate = rate;
  if (channels > 0 && channels <= highest_channel_configuration) format.channels = channels;
  format.is_adts = is_aac && starts_with_adts_header(bitstream);
  return format;
}

CapsPtr AudioFormat::caps() const {
  CapsPtr caps = rate > 0 && channels > 0 ? codec_caps(*this) : nullptr;
  if (!caps) return nullptr;
  const bool is_seven_one = codec == AudioCodec::aac && channels == highest_channel_configuration;
  gst_caps_set_simple(caps.get(), "rate", G_TYPE_INT, static_cast<int>(rate), "channels",
                      G_TYPE_INT, is_seven_one ? 8 : static_cast<int>(channels), nullptr);
  return caps;
}

std::int64_t AudioFormat::duration_of(std::size_t unit_size) const {
  const std::size_t samples = [&]() -> std::size_t {
    switch (codec) {
      case AudioCodec::aac:
        return 1024;
      case AudioCodec::amr:
        return 160;
      case AudioCodec::g729:
        // Frames of ten bytes, and of two for silence.
        return (unit_size + 9) / 10 * 80;
      case AudioCodec::g726:
        return unit_size * 8 / g726_bits_per_sample / channels;
      default:
        return unit_size / channels;
    }
  }();
  return static_cast<std::int64_t>(gst_util_uint64_scale(samples, GST_SECOND, rate));
}

}  // namespace cammeta
