// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/rtsp/codec_check.h"

#include <algorithm>

#include "capture/encoding_guess.h"
#include "codecs/rtp_payload.h"
#include "input/element_choice.h"
#include "rtp/frame_assembler.h"

namespace cammeta {
namespace {

// Fewer frames could fit another codec by chance.
constexpr std::ptrdiff_t frames_to_overrule = 4;
constexpr std::size_t most_packets_to_check = 2000;

}  // namespace

CodecVerdict check_codec(const GstCaps* described, const std::vector<rtp::Packet>& packets) {
  using Kind = CodecVerdict::Kind;
  const VideoElements* elements = video_elements_for(described);
  if (!elements || elements->codec == Codec::h263) return {Kind::as_described};

  std::vector<capture::PayloadSample> samples;
  const rtp::Packet* previous = nullptr;
  for (const rtp::Packet& packet : packets) {
    const bool starts_frame =
        !previous || previous->timestamp != packet.timestamp || rtp::has_marker(previous->bytes);
    samples.push_back({rtp::payload_of(packet.bytes), starts_frame});
    previous = &packet;
  }
  const bool has_enough =
      packets.size() >= most_packets_to_check ||
      std::ranges::count(samples, true, &capture::PayloadSample::starts_frame) > frames_to_overrule;
  // Only H.264 and H.265 can be told from every packet, and a stream may start within a frame.
  const auto fits = [&](const capture::PayloadSample& sample) {
    return fits_rtp_payload(elements->codec, sample.bytes);
  };
  const bool is_as_described =
      rtp::has_nal_units(elements->codec)
          ? rtp::has_marker(packets.back().bytes) && std::ranges::all_of(samples, fits)
          : samples.back().starts_frame && fits(samples.back());
  if (is_as_described) return {Kind::as_described};
  if (!has_enough) return {Kind::undecided};

  const auto found = capture::guess_encoding(samples);
  if (!found || found->media != "video") return {Kind::unknown};
  if (found->name == stream_format_of(described)->encoding) return {Kind::as_described};
  return {Kind::other, CapsPtr(gst_caps_new_simple(
                           "application/x-rtp", "media", G_TYPE_STRING, "video", "encoding-name",
                           G_TYPE_STRING, found->name.c_str(), "payload", G_TYPE_INT,
                           int{rtp::payload_type_of(packets.front().bytes)}, "clock-rate",
                           G_TYPE_INT, found->clock_rate, nullptr))};
}

}  // namespace cammeta
