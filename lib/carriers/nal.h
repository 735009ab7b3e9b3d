// The NAL units of H.264 and H.265.
#pragma once

#include <optional>

#include "carriers/payload.h"

namespace cammeta::nal {

// Throughout, `carrier` is h264_sei or h265_sei and only tells the two codecs apart.

constexpr std::size_t header_size(Carrier carrier) { return carrier == Carrier::h264_sei ? 1 : 2; }

constexpr unsigned type(Carrier carrier, std::uint8_t first_byte) {
  return carrier == Carrier::h264_sei ? first_byte & 0x1FU : first_byte >> 1 & 0x3FU;
}

constexpr unsigned sei_type(Carrier carrier) { return carrier == Carrier::h264_sei ? 6 : 39; }

constexpr bool is_slice(Carrier carrier, unsigned unit_type) {
  return carrier == Carrier::h264_sei ? unit_type >= 1 && unit_type <= 5 : unit_type < 32;
}

// In both codecs the first bit after the unit's header is 1 in a picture's first slice.
constexpr bool is_first_slice(Bytes after_header) {
  return !after_header.empty() && (after_header[0] & 0x80) != 0;
}

// Visits the unregistered user data in the SEI units ahead of the first slice.
FrameHead walk(FrameFormat format, Bytes frame, PayloadVisitor& visitor, ByteVector& scratch);

// One SEI unit with its start code or length, to go in front of `slice`, which also has one.
// Nothing if the length prefix is too short for it.
std::optional<ByteVector> wrap(FrameFormat format, Bytes payload, Bytes slice);

}  // namespace cammeta::nal
