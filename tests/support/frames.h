// SPDX-License-Identifier: LGPL-2.1-or-later
// Frames put together as the standards describe them, with none of the product's code. Their
// picture data is a few bytes that no decoder would take.
#pragma once

#include "tests/support/bytes.h"

namespace cammeta {

ByteVector be16(std::size_t value);
ByteVector be32(std::size_t value);

// A type 5 message; one or more of them as an H.264 NAL unit, escaped and with no prefix.
ByteVector sei_message(const ByteVector& payload);
ByteVector sei_unit(const ByteVector& messages);
// The same with its start code, for one payload.
ByteVector h264_sei(const ByteVector& payload);
ByteVector h264_slice();
ByteVector h264_frame(const ByteVector& payload);
ByteVector h265_frame(const ByteVector& payload);

ByteVector user_data(const ByteVector& payload);
ByteVector mpeg4_vop();

ByteVector segment(std::uint8_t marker, const ByteVector& payload);
ByteVector jpeg_frame(const ByteVector& segments);

struct Rtp {
  std::uint16_t sequence = 1;
  std::uint32_t timestamp = 9000;
  std::uint32_t ssrc = 0x1234ABCD;
  std::uint16_t profile = 0x5282;
  // Zeros go in front, up to a whole word. Empty for no extension.
  ByteVector extension;
  ByteVector payload = hex("65 88 84 00");

  ByteVector bytes() const;
};

// Axis' UUID, and a block with its length.
ByteVector axis_uuid();
ByteVector axis_block(const ByteVector& id_and_data);
// An SEI payload with a time block for that many hundredths after 2011-09-16T16:27:56Z.
ByteVector axis_time(unsigned hundredths = 0);
inline constexpr std::int64_t axis_time_us = 1316190476'000000;
ByteVector axis_triggers(std::string_view text);

}  // namespace cammeta
