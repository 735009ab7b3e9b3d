#include "carriers/jpeg.h"

#include <algorithm>

#include "bits/bit_reader.h"
#include "bits/bit_writer.h"

namespace cammeta::jpeg {
namespace {

constexpr std::uint8_t end_of_image = 0xD9;
constexpr std::uint8_t start_of_scan = 0xDA;
constexpr std::uint8_t app1 = 0xE1;

// Relays leave line ends and part headers in front of an image.
constexpr std::size_t furthest_image_start = 256;

// False for fill, stuffing, reserved codes, restarts and the start of an image.
constexpr bool has_length(std::uint8_t marker) {
  return marker >= 0xC0 && marker != 0xFF && (marker < 0xD0 || marker > 0xD8);
}

constexpr bool is_foreign(std::uint8_t marker) {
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
  while (at + 1 < frame.size()) {
    if (frame[at] != 0xFF) {
      at = std::min(as_text(frame).find('\xFF', at), frame.size());
      continue;
    }
    const std::uint8_t marker = frame[at + 1];
    if (marker == start_of_scan) return {Picture::start, insert_at};
    if (marker == end_of_image) break;

    const std::size_t length = has_length(marker) ? BitReader(frame.subspan(at + 2)).u16() : 0;
    if (length < 2) {
      ++at;
      continue;
    }
    const std::size_t begin = at + 4;
    const std::size_t end = std::min(at + 2 + length, frame.size());
    if (is_foreign(marker)) {
      visitor.visit({.carrier = Carrier::jpeg_segment,
                     .tag = marker,
                     .bytes = frame.subspan(begin, end - begin),
                     .offset = begin,
                     .unit = {at, end - at},
                     .truncated = end - begin < length - 2});
    }
    // JFIF and Exif must stay first.
    if (at == insert_at && (marker == app0 || marker == app1)) insert_at = end;
    at = end;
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
