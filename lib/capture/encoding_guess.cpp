// SPDX-License-Identifier: LGPL-2.1-or-later

#include "capture/encoding_guess.h"

#include <algorithm>

#include "bits/bit_reader.h"
#include "codecs/rtp_payload.h"

namespace cammeta::capture {
namespace {

template <Codec Video>
bool fits_video(Bytes payload) {
  return fits_rtp_payload(Video, payload);
}

// RFC 3640: headers of 16 bits, each with the size of a unit in its first 13.
bool fits_aac(Bytes payload) {
  BitReader in(payload);
  const unsigned header_bits = in.u16();
  std::size_t size = 0;
  for (unsigned i = 0; i < header_bits / 16 && in.ok(); ++i) size += in.u16() >> 3;
  return in.ok() && size > 0 && header_bits % 16 == 0 && size == in.bytes_left();
}

bool is_text(Bytes payload) {
  return std::ranges::all_of(
      payload, [](std::uint8_t c) { return c >= ' ' || c == '\t' || c == '\r' || c == '\n'; });
}

// A capture may start in the middle of a long document, so ONVIF's usual prefix counts too.
bool is_onvif_metadata(std::span<const PayloadSample> payloads) {
  const auto has_onvif_tag = [](Bytes payload) {
    return has_onvif_root(payload) || as_text(payload).find("<tt:") != std::string_view::npos;
  };
  return std::ranges::all_of(payloads, is_text, &PayloadSample::bytes) &&
         std::ranges::any_of(payloads, has_onvif_tag, &PayloadSample::bytes);
}

struct Signature {
  const char* media;
  const char* name;
  bool (*fits)(Bytes payload);
  // Every packet has a header, and not only the first of a frame.
  bool in_every_packet;
};

// The stricter tests come first, since a payload can pass several.
constexpr Signature signatures[] = {
    {"audio", "MPEG4-GENERIC", fits_aac, true},
    {"video", "MP4V-ES", fits_video<Codec::mpeg4>, false},
    {"video", "JPEG", fits_video<Codec::jpeg>, false},
    {"video", "H263-1998", fits_video<Codec::h263>, false},
    {"video", "H265", fits_video<Codec::h265>, true},
    {"video", "H264", fits_video<Codec::h264>, true},
};

bool fits_flow(const Signature& signature, std::span<const PayloadSample> payloads) {
  std::size_t tried = 0;
  std::size_t fitting = 0;
  for (const PayloadSample& payload : payloads) {
    if (!signature.in_every_packet && !payload.starts_frame) continue;
    const bool fits = signature.fits(payload.bytes);
    // A capture may begin in the middle of a frame.
    if (!fits && &payload == payloads.data()) continue;
    ++tried;
    fitting += fits ? 1 : 0;
  }
  // The margin allows for lost packets and for units of a rare type.
  return fitting > 0 && fitting * 10 >= tried * (signature.in_every_packet ? 9 : 6);
}

}  // namespace

bool has_onvif_root(Bytes payload) {
  const auto holds = [&](const char* name) {
    return as_text(payload).find(name) != std::string_view::npos;
  };
  return is_text(payload) && (holds("MetadataStream") || holds("MetaDataStream"));
}

std::optional<Encoding> guess_encoding(std::span<const PayloadSample> payloads) {
  // The track's RTP timestamps mean nothing, so it is given no clock rate.
  if (is_onvif_metadata(payloads)) return Encoding{"application", onvif_metadata_encoding};
  for (const Signature& signature : signatures) {
    if (!fits_flow(signature, payloads)) continue;
    const bool is_video = std::string_view(signature.media) == "video";
    return Encoding{signature.media, signature.name, is_video ? video_clock_rate : 0};
  }
  return std::nullopt;
}

}  // namespace cammeta::capture
