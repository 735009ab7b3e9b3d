// The headers of MPEG-4 Part 2 video: as much as framing, caps and timestamps need.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "bits/bytes.h"
#include "support/owners.h"

namespace cammeta {

// Finds where a frame ends: at the first start code after its VOP.
class Mpeg4Scanner {
 public:
  // `bytes` starts at the frame and grows from call to call. No byte is searched twice.
  std::optional<std::size_t> find_end(Bytes bytes, bool is_final);

 private:
  std::size_t searched_ = 0;
  bool in_vop_ = false;
};

struct Vop {
  enum class Type { intra, predicted, bidirectional, sprite };

  Type type;
  // In nanoseconds from an arbitrary origin. Not known before the first VOL.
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
  bool reorders = false;
};

class Mpeg4Stream {
 public:
  // Follows the headers of a frame, up to its VOP if it has one.
  std::optional<Vop> read(Bytes frame);

  const std::optional<Layer>& layer() const { return layer_; }
  // Whether describe() has something new to say since the last call.
  bool take_change();
  // Writes what is known into writable video/mpeg caps.
  void describe(GstCaps* caps) const;

 private:
  void read_header(Bytes unit);
  void read_group(Bytes body);
  std::optional<Vop> read_vop(Bytes body);

  std::optional<Layer> layer_;
  // The sequence, visual object and video object headers that the next VOL will go with.
  std::array<ByteVector, 3> preamble_;
  // Those and the VOL, without user data: a camera's differs at every key frame.
  ByteVector configuration_;
  bool changed_ = false;
  std::int64_t seconds_ = 0;
  std::int64_t earlier_seconds_ = 0;  // those of the reference before last, for B-VOPs
};

}  // namespace cammeta
