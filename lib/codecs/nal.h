// SPDX-License-Identifier: LGPL-2.1-or-later
// The NAL units of H.264 (clause 7.3.1) and H.265 (clause 7.3.1), divided by start codes (Annex B
// of each) or by length prefixes (ISO/IEC 14496-15).
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "bits/bit_reader.h"
#include "codecs/codec.h"
#include "codecs/start_code.h"

// Throughout, `codec` is Codec::h264 or Codec::h265, and `length_size` is the size of a unit's
// length prefix, or 0 where start codes divide the units.
namespace cammeta::nal {

// What a unit is for, under one name for both codecs.
enum class Kind : std::uint8_t {
  slice,
  sei,  // in H.265, the SEI that comes ahead of the picture
  vps,
  sps,
  pps,
  delimiter,
  // H.264's type 14, which gives the layer of the next slice and must stay directly before it.
  slice_prefix,
  // These two occur only in RTP (RFC 6184 and RFC 7798).
  aggregation,
  fragment,
  other,
};

constexpr std::size_t header_size(Codec codec) { return codec == Codec::h264 ? 1 : 2; }

constexpr unsigned sei_type(Codec codec) { return codec == Codec::h264 ? 6 : 39; }

// nal_unit_type, from the first byte of the unit's header.
constexpr unsigned type(Codec codec, std::uint8_t first_byte) {
  return codec == Codec::h264 ? first_byte & 0x1FU : first_byte >> 1 & 0x3FU;
}

constexpr bool is_slice(Codec codec, unsigned unit_type) {
  return codec == Codec::h264 ? unit_type >= 1 && unit_type <= 5 : unit_type < 32;
}

constexpr Kind kind_of(Codec codec, unsigned unit_type) {
  const auto is = [&](unsigned in_h264, unsigned in_h265) {
    return unit_type == (codec == Codec::h264 ? in_h264 : in_h265);
  };
  constexpr unsigned no_such_type = 64;
  if (is_slice(codec, unit_type)) return Kind::slice;
  if (unit_type == sei_type(codec)) return Kind::sei;
  if (is(28, 49)) return Kind::fragment;
  if (is(24, 48)) return Kind::aggregation;
  if (is(9, 35)) return Kind::delimiter;
  if (is(no_such_type, 32)) return Kind::vps;
  if (is(7, 33)) return Kind::sps;
  if (is(8, 34)) return Kind::pps;
  if (is(14, no_such_type)) return Kind::slice_prefix;
  return Kind::other;
}

// In both codecs the first bit after the unit's header is 1 in a picture's first slice.
constexpr bool is_first_slice(Bytes after_header) {
  return !after_header.empty() && (after_header[0] & 0x80) != 0;
}

// Reads a ue(v) number. Those that we need are small, so it gives up after 24 zeros.
inline unsigned read_exp_golomb(BitReader& in) {
  unsigned zeros = 0;
  while (zeros < 24 && !in.flag()) ++zeros;
  return (1U << zeros) - 1 + in.bits(zeros);
}

// Steps through the units of a frame. It looks for a unit's end only when asked to, so a caller
// that stops at the first slice never searches the picture data.
class UnitReader {
 public:
  UnitReader(Codec codec, std::size_t length_size, Bytes frame, std::size_t from = 0)
      : codec_(codec), length_size_(length_size), frame_(frame) {
    next_ = length_size == 0 ? find_start_code(frame, from) : from;
  }

  // Moves to the next unit, which has at least one byte. Returns false at the end of the frame.
  bool next() { return length_size_ == 0 ? next_after_start_code() : next_after_length(); }

  Kind kind() const { return kind_of(codec_, type(codec_, frame_[begin_])); }
  // Where the unit's start code or length prefix begins.
  std::size_t offset() const { return offset_; }
  // Where the unit's header begins.
  std::size_t begin() const { return begin_; }

  // Where the unit ends. Zeros ahead of the next start code are not part of it.
  std::size_t end() {
    std::size_t at = find_next();
    while (length_size_ == 0 && at > begin_ + 1 && frame_[at - 1] == 0) --at;
    return at;
  }
  // The unit from its header on, still escaped.
  Bytes bytes() { return frame_.subspan(begin_, end() - begin_); }
  // Whether no byte follows the unit. If the frame is only a buffer's head, the unit may be cut.
  bool is_last() { return find_next() == frame_.size(); }

 private:
  static constexpr std::size_t not_searched = SIZE_MAX;

  std::size_t find_next() {
    if (next_ == not_searched) next_ = find_start_code(frame_, begin_);
    return next_;
  }

  bool next_after_start_code() {
    const std::size_t code = find_next();
    if (code + start_code_size >= frame_.size()) return false;
    offset_ = code > 0 && frame_[code - 1] == 0 ? code - 1 : code;
    begin_ = code + start_code_size;
    next_ = not_searched;
    return true;
  }

  bool next_after_length() {
    while (frame_.size() - next_ > length_size_) {
      offset_ = next_;
      begin_ = offset_ + length_size_;
      const std::size_t stated = BitReader(frame_.subspan(offset_)).bits(length_size_ * 8);
      // The AXIS F44 counts the prefix in the length, so a length past the end is not damage.
      next_ = begin_ + std::min(stated, frame_.size() - begin_);
      if (next_ > begin_) return true;
    }
    return false;
  }

  Codec codec_;
  std::size_t length_size_;
  Bytes frame_;
  std::size_t offset_ = 0;
  std::size_t begin_ = 0;
  std::size_t next_;
};

// Appends an escaped unit behind its start code or length prefix. Returns false, and appends
// nothing, if the prefix is too short for the unit's length.
bool append_unit(ByteVector& frame, std::size_t length_size, Bytes unit);

// The size of the length prefixes that an avcC or hvcC record (`codec_data`) announces. It is the
// usual 4 if the record is missing or too short.
std::uint8_t length_size_in(Codec codec, Bytes configuration);

}  // namespace cammeta::nal
