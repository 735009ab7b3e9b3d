// SPDX-License-Identifier: LGPL-2.1-or-later

#include "carriers/jpeg.h"

#include <algorithm>

#include "bits/bit_writer.h"

namespace cammeta::jpeg {
namespace {

// Relays leave line ends and part headers in front of an image.
constexpr std::size_t furthest_image_start = 256;

constexpr bool holds_application_data(std::uint8_t marker) {
  return (marker & 0xF0) == app0 || marker == comment;
}

}  // namespace

FrameHead walk(Bytes frame, PayloadVisitor& visitor) {
  if (starts_with(frame, "\xFF\xD8")) return walk_segments(frame, 2, visitor);
  const std::size_t start = as_text(frame).substr(0, furthest_image_start).find("\xFF\xD8");
  if (start == std::string_view::npos) return {};
  return walk_segments(frame, start + 2, visitor);
}

FrameHead walk_segments(Bytes frame, std::size_t at, PayloadVisitor& visitor) {
  std::size_t insert_at = at;
  while (true) {
    const Marker marker = find_marker(frame, at);
    if (marker.code == start_of_scan) return {Picture::start, insert_at};
    if (marker.code == 0 || marker.code == end_of_image) break;

    at = std::min(marker.end, frame.size());
    if (holds_application_data(marker.code)) {
      const std::size_t begin = marker.offset + segment_header_size;
      visitor.visit({.carrier = Carrier::jpeg_segment,
                     .tag = marker.code,
                     .bytes = frame.subspan(begin, at - begin),
                     .offset = begin,
                     .unit = {marker.offset, at - marker.offset},
                     .truncated = at < marker.end});
    }
    // JFIF and Exif must stay first.
    if (marker.offset == insert_at && (marker.code == app0 || marker.code == app1)) insert_at = at;
  }
  return {};
}

std::optional<ByteVector> wrap(const NewPayload& payload) {
  const std::size_t length = payload.bytes.size() + 2;
  if (length > 0xFFFF) return std::nullopt;
  BitWriter out;
  out.u8(0xFF);
  out.u8(payload.tag);
  out.u16(length);
  out.bytes(payload.bytes);
  return out.take();
}

}  // namespace cammeta::jpeg
