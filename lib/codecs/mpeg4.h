// SPDX-License-Identifier: LGPL-2.1-or-later
// The headers of MPEG-4 Part 2 video (ISO/IEC 14496-2, clause 6.2), as far as framing, caps and
// timestamps need them.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "bits/bytes.h"
#include "codecs/start_code.h"

namespace cammeta::mpeg4 {

// A unit begins with 00 00 01 and one of these bytes.
inline constexpr std::uint8_t last_object_code = 0x1F;
inline constexpr std::uint8_t last_layer_code = 0x2F;
inline constexpr std::uint8_t sequence_code = 0xB0;
inline constexpr std::uint8_t sequence_end_code = 0xB1;
inline constexpr std::uint8_t user_data_code = 0xB2;
inline constexpr std::uint8_t group_code = 0xB3;
inline constexpr std::uint8_t visual_object_code = 0xB5;
inline constexpr std::uint8_t vop_code = 0xB6;

inline constexpr std::size_t code_size = start_code_size + 1;

// The place of a header among the four that configure a decoder. Nothing for any other unit.
constexpr std::optional<unsigned> configuration_rank(std::uint8_t code) {
  if (code == sequence_code) return 0;
  if (code == visual_object_code) return 1;
  if (code <= last_object_code) return 2;
  if (code <= last_layer_code) return 3;
  return std::nullopt;
}

// Steps through the units of a frame. It looks for a unit's end only when asked to, so a caller
// that stops at the VOP never searches the picture data.
class UnitReader {
 public:
  explicit UnitReader(Bytes frame) : frame_(frame), end_(find_start_code(frame)) {}

  // Moves to the next unit. Returns false at the end of the frame.
  bool next() {
    offset_ = end();
    end_ = not_searched;
    return offset_ + code_size <= frame_.size();
  }

  std::uint8_t code() const { return frame_[offset_ + start_code_size]; }
  // Where the unit's start code begins.
  std::size_t offset() const { return offset_; }
  std::size_t end() {
    if (end_ == not_searched) end_ = find_start_code(frame_, offset_ + code_size);
    return end_;
  }
  // The unit with its start code.
  Bytes bytes() { return frame_.subspan(offset_, end() - offset_); }

 private:
  static constexpr std::size_t not_searched = SIZE_MAX;

  Bytes frame_;
  std::size_t offset_ = 0;
  std::size_t end_;
};

// Finds where a frame ends in a byte stream: at the first start code after its VOP.
class FrameScanner {
 public:
  // `bytes` starts at the frame and grows from call to call. No byte is searched twice.
  std::optional<std::size_t> find_end(Bytes bytes, bool is_final);

 private:
  std::size_t searched_ = 0;
  bool in_vop_ = false;
};

// The header of a video object plane, which is MPEG-4's word for a picture.
struct Vop {
  enum class Type { intra, predicted, bidirectional, sprite };

  Type type;
  // In nanoseconds from an arbitrary origin. It is not known before the first VOL.
  std::optional<std::int64_t> time;
};

// A video object layer header (VOL).
struct Layer {
  int width = 0;  // 0 where the shape is not a rectangle
  int height = 0;
  int pixel_width = 1;
  int pixel_height = 1;
  int ticks_per_second = 0;
  int ticks_per_frame = 0;  // 0 where the rate is not fixed
  bool reorders = false;    // the stream may have B-VOPs
};

// Follows the headers of one stream from frame to frame.
class HeaderReader {
 public:
  // Reads the headers of a frame, up to its VOP if it has one.
  std::optional<Vop> read(Bytes frame);

  const std::optional<Layer>& layer() const { return layer_; }
  // The headers up to the VOL. User data is left out, since a camera's differs at every key frame.
  Bytes configuration() const { return configuration_; }
  std::optional<std::uint8_t> profile_and_level() const;
  // Whether the configuration has changed since the last call.
  bool take_change();

 private:
  void read_header(std::uint8_t code, Bytes unit);
  void read_group(Bytes body);
  std::optional<Vop> read_vop(Bytes body);

  std::optional<Layer> layer_;
  // The sequence, visual object and video object headers that the next VOL will go with.
  std::array<ByteVector, 3> preamble_;
  ByteVector configuration_;
  bool changed_ = false;
  std::int64_t seconds_ = 0;
  // The seconds of the reference picture before the last one, from which a B-VOP counts.
  std::int64_t earlier_seconds_ = 0;
};

}  // namespace cammeta::mpeg4
