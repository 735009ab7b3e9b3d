// SPDX-License-Identifier: LGPL-2.1-or-later
// The headers that a decoder needs before its first picture, and that a camera may send only once.
#pragma once

#include <cstddef>
#include <map>
#include <utility>

#include "bits/bytes.h"
#include "codecs/codec.h"

namespace cammeta {

// Remembers the VPS, SPS and PPS of H.264 and H.265, or MPEG-4's headers up to the VOL, so that a
// recording can begin at any key frame.
class ParameterSetStore {
 public:
  // Parameter sets are small and come first, so scan() needs no more of a frame than this.
  static constexpr std::size_t head_size = 8192;

  // `length_size` is that of a NAL unit's prefix, or 0 for start codes. Another codec empties the
  // store, and a codec without parameter sets leaves it empty.
  void set_format(Codec codec, std::size_t length_size);
  void clear() { sets_.clear(); }

  // Takes the start of each frame in turn. `is_whole` says that `head` is all of the frame.
  void scan(Bytes head, bool is_whole);

  // What to insert into the frame that was scanned last, so that a decoder can start with it. It is
  // empty if the frame has all of the sets itself.
  ByteVector missing() const;
  // Where in that frame they belong: behind its access unit delimiter, if it has one.
  std::size_t insert_at() const { return delimiter_end_; }

 private:
  // The unit's rank and its id, which sort in the order that decoders need.
  using Key = std::pair<unsigned, unsigned>;

  void scan_nal_units(Bytes head, bool is_whole);
  void scan_mpeg4(Bytes head, bool is_whole);
  void keep(Key key, Bytes unit);

  Codec codec_ = Codec::other_video;
  std::size_t length_size_ = 0;
  std::map<Key, ByteVector> sets_;

  // These describe the last frame.
  std::map<Key, ByteVector> own_sets_;
  std::size_t delimiter_end_ = 0;
};

}  // namespace cammeta
