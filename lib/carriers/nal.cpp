// SPDX-License-Identifier: LGPL-2.1-or-later

#include "carriers/nal.h"

#include <algorithm>

#include "bits/bit_reader.h"
#include "bits/bit_writer.h"
#include "codecs/start_code.h"

namespace cammeta::nal {
namespace {

constexpr std::size_t user_data_unregistered = 5;
constexpr std::uint8_t stop_byte = 0x80;

// An SEI message's type or size: each FF adds 255, and any other byte ends it.
std::size_t read_sum(BitReader& in) {
  std::size_t sum = 0;
  for (std::uint8_t byte = 0xFF; byte == 0xFF; sum += byte) byte = in.u8();
  return sum;
}

// The AXIS F44 stores its SEI alone, with a length that is 4 too large. h264parse cannot convert
// that to a byte stream, and passes it on with the length in place of a start code, behind a
// delimiter of its own. Returns where that length is.
std::optional<std::size_t> find_unconverted_sei(Bytes frame) {
  const std::size_t at = starts_with(frame, {"\0\0\0\1\x09", 5}) ? 6 : 0;
  BitReader in(frame);
  in.skip_bits(at * 8);
  const std::size_t length = in.u32();
  const bool fills_frame = length == in.bytes_left() + 4;
  if (fills_frame && type(Codec::h264, in.u8()) == sei_type(Codec::h264) &&
      in.u8() == user_data_unregistered) {
    return at;
  }
  return std::nullopt;
}

void visit_messages(Carrier carrier, UnitReader& unit, PayloadVisitor& visitor,
                    ByteVector& scratch) {
  const std::size_t header = header_size(codec_of(carrier));
  const Bytes escaped = unit.bytes();
  if (escaped.size() <= header) return;

  const Bytes messages = unescape(escaped.subspan(header), scratch);
  const std::size_t unit_size = unit.begin() + escaped.size() - unit.offset();
  BitReader in(messages);
  for (bool first = true; in.bytes_left() > 1; first = false) {
    const std::size_t message_type = read_sum(in);
    const std::size_t size = read_sum(in);
    const Bytes bytes = in.bytes(std::min(size, in.bytes_left()));
    if (message_type != user_data_unregistered || bytes.empty()) continue;

    const bool alone = first && in.bytes_left() <= 1;
    const auto inside = static_cast<std::size_t>(bytes.data() - messages.data());
    visitor.visit({.carrier = carrier,
                   .bytes = bytes,
                   .offset = unit.begin() + header + inside,
                   .unit = {unit.offset(), alone ? unit_size : 0},
                   .truncated = bytes.size() < size});
  }
}

}  // namespace

FrameHead walk(FrameFormat format, Bytes frame, PayloadVisitor& visitor, ByteVector& scratch) {
  const Codec codec = codec_of(format.carrier);
  const auto unconverted = codec == Codec::h264 && format.nal_length_size == 0
                               ? find_unconverted_sei(frame)
                               : std::nullopt;
  UnitReader unit(codec, unconverted ? 4 : format.nal_length_size, frame, unconverted.value_or(0));

  // Nothing may be inserted between a prefix unit and its slice.
  std::optional<std::size_t> prefix_offset;
  while (unit.next()) {
    const Kind kind = unit.kind();
    if (kind == Kind::slice) {
      const std::size_t body = unit.begin() + header_size(codec);
      if (body >= frame.size()) break;
      return {is_first_slice(frame.subspan(body)) ? Picture::start : Picture::continuation,
              prefix_offset.value_or(unit.offset())};
    }
    prefix_offset = kind == Kind::slice_prefix ? std::optional(unit.offset()) : std::nullopt;
    if (kind == Kind::sei) visit_messages(format.carrier, unit, visitor, scratch);
  }
  return {};
}

bool has_only_user_data(Bytes escaped) {
  ByteVector scratch;
  BitReader in(unescape(escaped, scratch));
  while (in.bytes_left() > 1) {
    if (read_sum(in) != user_data_unregistered) return false;
    in.bytes(read_sum(in));
  }
  return in.u8() == stop_byte;
}

std::optional<ByteVector> wrap(FrameFormat format, Bytes payload, Bytes slice) {
  BitWriter unit;
  if (format.carrier == Carrier::h264_sei) {
    unit.u8(sei_type(Codec::h264));
  } else {
    // An SEI must not lie in a lower temporal layer than its picture.
    BitReader header(slice);
    header.bytes(format.nal_length_size > 0 ? format.nal_length_size
                                            : find_start_code(slice) + start_code_size);
    unit.u16(sei_type(Codec::h265) << 9 | std::max(header.u16() & 7U, 1U));
  }
  unit.u8(user_data_unregistered);
  for (std::size_t i = 0; i < payload.size() / 255; ++i) unit.u8(0xFF);
  unit.u8(payload.size() % 255);
  unit.bytes(payload);
  unit.u8(stop_byte);

  ByteVector framed;
  if (!append_unit(framed, format.nal_length_size, escape(unit.take()))) return std::nullopt;
  return framed;
}

}  // namespace cammeta::nal
