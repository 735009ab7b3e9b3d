// SPDX-License-Identifier: LGPL-2.1-or-later

#include "carriers/rtp.h"

#include <algorithm>

#include "bits/bit_reader.h"
#include "bits/bit_writer.h"
#include "carriers/jpeg.h"
#include "carriers/mpeg4.h"
#include "codecs/nal.h"

namespace cammeta::rtp {
namespace {

constexpr std::uint8_t marker_bit = 0x80;

struct IgnorePayloads final : PayloadVisitor {
  void visit(const Payload& /*payload*/) override {}
};

// RFC 8285's one-byte and two-byte forms, in which no camera puts its data.
constexpr bool is_general_profile(std::uint16_t profile) {
  return profile == 0xBEDE || (profile & 0xFFF0) == 0x1000;
}

constexpr bool is_jpeg_profile(std::uint16_t profile) {
  return profile == jpeg_profile || profile == continued_jpeg_profile;
}

// The fixed header and the contributing sources.
std::size_t size_before_extension(Bytes packet) {
  return fixed_header_size + 4 * std::size_t{packet[0] & 0x0FU};
}

void visit_extension(Bytes packet, const Payload& extension, PayloadVisitor& visitor) {
  const Bytes through_extension = packet.first(extension.offset + extension.bytes.size());
  // A segment starts with FF, which tells it from a camera's own use of the second profile.
  if (extension.tag == jpeg_profile ||
      (extension.tag == continued_jpeg_profile && extension.bytes[0] == 0xFF)) {
    jpeg::walk_segments(through_extension, extension.offset, visitor);
    return;
  }
  if (is_general_profile(extension.tag)) return;
  visitor.visit(extension);

  BitReader nested(extension.bytes);
  nested.bytes(replay_size);
  if (extension.tag == replay_profile && is_jpeg_profile(nested.u16())) {
    jpeg::walk_segments(through_extension, extension.offset + replay_size + 4, visitor);
  }
}

struct PacketContent {
  Picture picture = Picture::none;
  bool has_first_slice = false;
};

// `after_header` is what follows the unit's header, or the header of its first fragment.
PacketContent slice_start(Bytes after_header) {
  return {Picture::start, nal::is_first_slice(after_header)};
}

// RFC 6184 and RFC 7798 wrap NAL units alike, with other numbers.
PacketContent nal_content(Codec codec, Bytes payload) {
  BitReader in(payload);
  const Bytes header = in.bytes(nal::header_size(codec));
  if (in.at_end()) return {};
  const nal::Kind kind = nal::kind_of(codec, nal::type(codec, header[0]));

  if (kind == nal::Kind::fragment) {
    const std::uint8_t fragment_header = in.u8();
    if (!nal::is_slice(codec, fragment_header & (codec == Codec::h264 ? 0x1FU : 0x3FU))) return {};
    return (fragment_header & 0x80) != 0 ? slice_start(in.rest())
                                         : PacketContent{Picture::continuation};
  }
  if (kind == nal::Kind::aggregation) {
    while (in.bytes_left() > 2 + header.size()) {
      const std::size_t size = in.u16();
      if (size > 0 && nal::is_slice(codec, nal::type(codec, *in.here()))) {
        return slice_start(in.rest().subspan(header.size()));
      }
      in.bytes(size);
    }
    return {};
  }
  return kind == nal::Kind::slice ? slice_start(in.rest()) : PacketContent{};
}

PacketContent content_of(Codec codec, Bytes packet) {
  IgnorePayloads ignore;
  const FrameHead head = walk(packet, ignore);
  const Bytes payload = packet.subspan(head.insert_at);
  if (head.picture == Picture::none || payload.empty()) return {};

  switch (codec) {
    case Codec::h264:
    case Codec::h265:
      return nal_content(codec, payload);
    case Codec::mpeg4:
      if (!starts_with(payload, {"\0\0\1", 3})) return {Picture::continuation};
      return {mpeg4::walk(payload, ignore).picture, true};
    default:
      return {Picture::start, true};
  }
}

}  // namespace

FrameHead walk(Bytes packet, PayloadVisitor& visitor) {
  const auto header = read_header(packet);
  if (!header) return {};
  BitReader in(packet);
  in.bytes(size_before_extension(packet));

  if (header->has_extension) {
    const std::uint16_t profile = in.u16();
    const std::size_t size = 4 * std::size_t{in.u16()};
    const std::size_t offset = in.bit_position() / 8;
    const Bytes bytes = in.bytes(std::min(size, in.bytes_left()));
    const bool truncated = bytes.size() < size;
    if (!bytes.empty()) {
      visit_extension(packet, {Carrier::rtp_extension, profile, bytes, offset, {}, truncated},
                      visitor);
    }
    if (truncated) return {};
  }
  if (!in.ok()) return {};
  return {Picture::start, in.bit_position() / 8};
}

ByteVector header_with_extension(Bytes packet, const NewPayload& extension) {
  BitWriter out;
  out.u8(packet[0] | extension_bit);
  out.bytes(packet.first(size_before_extension(packet)).subspan(1));
  out.u16(extension.tag);
  out.u16(extension.bytes.size() / 4);
  out.bytes(extension.bytes);
  return out.take();
}

Picture classify(Codec codec, Bytes packet) { return content_of(codec, packet).picture; }

bool bounds_frame(Codec codec, Bytes packet) {
  const PacketContent content = content_of(codec, packet);
  return content.picture != Picture::none &&
         (content.has_first_slice || (packet[1] & marker_bit) != 0);
}

}  // namespace cammeta::rtp
