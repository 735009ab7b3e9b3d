// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tests/support/frames.h"

namespace cammeta {
namespace {

ByteVector byte(std::size_t value) { return {static_cast<std::uint8_t>(value)}; }

}  // namespace

ByteVector be16(std::size_t value) { return byte(value >> 8) + byte(value); }
ByteVector be32(std::size_t value) { return be16(value >> 16) + be16(value); }

ByteVector sei_message(const ByteVector& payload) {
  return hex("05") + ByteVector(payload.size() / 255, 0xFF) + byte(payload.size() % 255) + payload;
}

ByteVector sei_unit(const ByteVector& messages) {
  ByteVector unit = hex("06");
  for (const std::uint8_t next : messages + hex("80")) {
    if (next <= 3 && as_text(unit).ends_with({"\0\0", 2})) unit.push_back(3);
    unit.push_back(next);
  }
  return unit;
}

ByteVector h264_sei(const ByteVector& payload) {
  return hex("00 00 00 01") + sei_unit(sei_message(payload));
}

ByteVector h264_slice() { return hex("00 00 00 01 65 88 84 21 a0"); }
ByteVector h264_frame(const ByteVector& payload) { return h264_sei(payload) + h264_slice(); }

ByteVector h265_frame(const ByteVector& payload) {
  const ByteVector unit = sei_unit(sei_message(payload));
  return hex("00 00 00 01 4e 01") + copy_of(Bytes(unit).subspan(1)) +
         hex("00 00 00 01 26 01 af 08 40");
}

ByteVector user_data(const ByteVector& payload) { return hex("00 00 01 b2") + payload; }
ByteVector mpeg4_vop() { return hex("00 00 01 b6 10 61 8d 88"); }

ByteVector segment(std::uint8_t marker, const ByteVector& payload) {
  return hex("ff") + byte(marker) + be16(payload.size() + 2) + payload;
}

ByteVector jpeg_frame(const ByteVector& segments) {
  return hex("ff d8") + segments + hex("ff da 00 08 01 01 00 00 3f 00  28 a2 8a  ff d9");
}

ByteVector Rtp::bytes() const {
  ByteVector packet =
      hex(extension.empty() ? "80 60" : "90 60") + be16(sequence) + be32(timestamp) + be32(ssrc);
  if (!extension.empty()) {
    const ByteVector padded = ByteVector(-extension.size() % 4, 0) + extension;
    append(packet, be16(profile) + be16(padded.size() / 4) + padded);
  }
  return packet + payload;
}

ByteVector axis_uuid() { return ascii(std::string(16, '\xAA')); }
ByteVector axis_block(const ByteVector& id_and_data) {
  return be16(id_and_data.size()) + id_and_data;
}

ByteVector axis_time(unsigned hundredths) {
  const ByteVector time = be32(0x4E73790C + hundredths / 100) + byte(hundredths % 100);
  return axis_uuid() + axis_block(hex("0a 01") + time + time + hex("01"));
}

ByteVector axis_triggers(std::string_view text) {
  return axis_uuid() + axis_block(hex("0a 03") + ascii(text));
}

}  // namespace cammeta
