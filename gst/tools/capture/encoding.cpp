#include "tools/capture/encoding.h"

#include <gst/rtp/gstrtppayloads.h>

#include <algorithm>

#include "bits/bit_reader.h"
#include "bits/text.h"
#include "support/owners.h"

namespace cammeta::dump {
namespace {

constexpr std::size_t most_announcements = 16384;
constexpr std::size_t longest_name = 32;

// RFC 6184, without the interleaved mode and the data partitions that no camera uses
bool fits_h264(Bytes payload) {
  const auto is_unit = [](unsigned type) { return type == 1 || (type >= 5 && type <= 12); };
  BitReader in(payload);
  const unsigned type = in.u8() & 0x9FU;
  if (type == 24) return in.u16() < payload.size() && is_unit(in.u8() & 0x9FU);
  if (type == 28) return in.bits(2) != 3 && is_unit(in.bits(6));
  return is_unit(type);
}

// RFC 7798, base layer
bool fits_h265(Bytes payload) {
  const auto is_unit = [](unsigned type) {
    return type <= 9 || (type >= 16 && type <= 21) || (type >= 32 && type <= 40);
  };
  BitReader in(payload);
  const unsigned type = in.bits(7);
  if (in.bits(6) != 0 || in.bits(3) == 0) return false;
  if (type == 48) return in.u16() < payload.size() && is_unit(in.bits(7));
  if (type == 49) return in.bits(2) != 3 && is_unit(in.bits(6));
  return is_unit(type);
}

// RFC 6416: a frame starts with a start code.
bool fits_mpeg4(Bytes payload) { return starts_with(payload, {"\0\0\1", 3}); }

// RFC 2435: a frame starts at offset 0, with a known type, a quality and a size.
bool fits_jpeg(Bytes payload) {
  BitReader in(payload);
  return in.u32() == 0 && (in.u8() & 0xBEU) == 0 && in.u8() != 0;
}

// RFC 4629: a frame starts with the P bit, and the rest of the picture start code.
bool fits_h263(Bytes payload) { return BitReader(payload).bits(22) == 0x010020; }

// RFC 3640: headers of 16 bits, each with the size of a unit in its first 13.
bool fits_aac(Bytes payload) {
  BitReader in(payload);
  const unsigned header_bits = in.u16();
  std::size_t size = 0;
  for (unsigned i = 0; i < header_bits / 16 && in.ok(); ++i) size += in.u16() >> 3;
  return in.ok() && size > 0 && header_bits % 16 == 0 && size == in.bytes_left();
}

struct Signature {
  const char* media;
  const char* name;
  bool (*fits)(Bytes payload);
  // Every packet has a header, and not only the first of a frame.
  bool in_every_packet;
};

// The more telling come first.
constexpr Signature signatures[] = {
    {"audio", "MPEG4-GENERIC", fits_aac, true}, {"video", "MP4V-ES", fits_mpeg4, false},
    {"video", "JPEG", fits_jpeg, false},        {"video", "H263-1998", fits_h263, false},
    {"video", "H265", fits_h265, true},         {"video", "H264", fits_h264, true},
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
  // Room for loss, and for a unit of a rare type.
  return fitting > 0 && fitting * 10 >= tried * (signature.in_every_packet ? 9 : 6);
}

}  // namespace

std::optional<Encoding> static_encoding(std::uint8_t payload_type) {
  const GstRTPPayloadInfo* info = gst_rtp_payload_info_for_pt(payload_type);
  if (!info) return std::nullopt;
  return Encoding{info->media, info->encoding_name, static_cast<int>(info->clock_rate)};
}

void Announcements::read(const Address& sender, std::string_view text) {
  std::string_view media;
  while (!text.empty() && types_.size() < most_announcements) {
    std::string_view line = trim(take_until(text, '\n'));
    if (line.starts_with("m=")) {
      line.remove_prefix(2);
      media = take_until(line, ' ');
    } else if (take_until(line, ':') == "a=rtpmap") {
      // a=rtpmap:96 H264/90000
      const auto type = parse_integer<std::uint8_t>(take_until(line, ' '));
      const std::string_view name = trim(take_until(line, '/')).substr(0, longest_name);
      const auto clock_rate =
          static_cast<int>(parse_integer<std::uint32_t>(take_until(line, '/')).value_or(0));
      const bool is_word = std::ranges::all_of(name, [](char c) { return g_ascii_isgraph(c); });
      if (!type || name.empty() || !is_word || clock_rate <= 0) continue;

      const Encoding encoding{
          media == "video" || media == "audio" ? std::string(media) : "application",
          StringPtr(g_ascii_strup(name.data(), std::ssize(name))).get(), clock_rate};
      auto& known = types_.try_emplace({sender, *type}, encoding).first->second;
      if (known != encoding) known.reset();
    }
  }
}

std::optional<Encoding> Announcements::find(const Path& path, std::uint8_t payload_type) const {
  // In RTSP the sender describes the stream, and in SIP the receiver.
  for (const Address& address : {path.from, path.to}) {
    const auto found = types_.find({address, payload_type});
    if (found != types_.end()) return found->second;
  }
  return std::nullopt;
}

std::optional<Encoding> guess_encoding(std::span<const PayloadSample> payloads) {
  for (const Signature& signature : signatures) {
    if (!fits_flow(signature, payloads)) continue;
    const bool is_video = std::string_view(signature.media) == "video";
    return Encoding{signature.media, signature.name, is_video ? video_clock_rate : 0};
  }
  return std::nullopt;
}

}  // namespace cammeta::dump
