// Remembers the headers that a camera may send only once, so that every clip can begin with them.
#pragma once

#include <map>
#include <optional>

#include "bits/bytes.h"
#include "nvr/gate/item.h"

namespace cammeta::gate {

// The VPS, SPS and PPS of H.264 and H.265, and MPEG-4's headers up to the VOL.
class ParameterSets {
 public:
  // Takes each item of the stream, in order.
  void observe(const Item& item);

  // Adds to the buffer that was observed last the sets that it needs, if it lacks any.
  void complete(Item& key_frame) const;

  void clear() { sets_.clear(); }

 private:
  enum class Codec : std::uint8_t { other, h264, h265, mpeg4 };
  // The unit's type and its id, which sort in the order that decoders need.
  using Key = std::pair<unsigned, unsigned>;

  void set_caps(const GstCaps* caps);
  void scan(GstBuffer* buffer);
  bool is_picture(std::uint8_t header) const;
  void remember(Bytes unit);

  Codec codec_ = Codec::other;
  // The size of each unit's length; 0 where start codes divide them.
  unsigned length_size_ = 0;
  std::map<Key, ByteVector> sets_;

  // Of the last buffer.
  std::map<Key, ByteVector> own_sets_;
  gsize delimiter_end_ = 0;
};

}  // namespace cammeta::gate
