// SPDX-License-Identifier: LGPL-2.1-or-later
// The header extension of RTP, and where in a frame a packet lies.
#pragma once

#include <optional>

#include "bits/bit_reader.h"
#include "carriers/payload.h"
#include "codecs/codec.h"

namespace cammeta::rtp {

// Extensions of whole JPEG segments: on a frame's first packet, and on its later packets (ONVIF
// Streaming Specification, "JPEG over RTP").
inline constexpr std::uint16_t jpeg_profile = 0xFFD8;
inline constexpr std::uint16_t continued_jpeg_profile = 0xFFFF;
// ONVIF's replay header, which a JPEG extension may follow.
inline constexpr std::uint16_t replay_profile = 0xABAC;
inline constexpr std::size_t replay_size = 12;

inline constexpr std::size_t fixed_header_size = 12;
inline constexpr std::uint8_t extension_bit = 0x10;

struct Header {
  bool has_extension;
  std::uint16_t sequence;
  std::uint32_t timestamp;
  std::uint32_t ssrc;
};

// Nothing unless the packet starts with the fixed header of RTP version 2. Inline, because it runs
// for every packet.
inline std::optional<Header> read_header(Bytes packet) {
  if (packet.size() < fixed_header_size) return std::nullopt;
  BitReader in(packet);
  const std::uint8_t flags = in.u8();
  const std::uint8_t type = in.u8();
  const bool is_rtcp = type >= 200 && type <= 207;
  if (flags >> 6 != 2 || is_rtcp) return std::nullopt;
  return Header{.has_extension = (flags & extension_bit) != 0,
                .sequence = in.u16(),
                .timestamp = in.u32(),
                .ssrc = in.u32()};
}

// Visits the extension. The picture is `start` once the header is whole, and `insert_at` is then
// where the packet's own payload begins.
FrameHead walk(Bytes packet, PayloadVisitor& visitor);

// The packet's header with this extension, of whole words, in place of any that it had. The packet
// must be one in which walk() finds a whole header.
ByteVector header_with_extension(Bytes packet, const NewPayload& extension);

// What a packet holds of a picture: `start` for the start of any slice. A depayloader drops a meta
// that rides on parameter sets, so only the bytes can tell where it is safe; the marker bit cannot.
Picture classify(Codec codec, Bytes packet);

// Whether a packet holds the first or the last of a frame's picture data.
bool bounds_frame(Codec codec, Bytes packet);

}  // namespace cammeta::rtp
