// SPDX-License-Identifier: LGPL-2.1-or-later
// What the carriers have in common. A carrier is a place in a frame where a camera can put bytes of
// its own. Its code finds those bytes, called payloads, and knows nothing of what they mean.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string_view>

#include "bits/bytes.h"

namespace cammeta {

enum class Carrier : std::uint8_t {
  rtp_extension,
  h264_sei,
  h265_sei,
  mpeg4_user_data,
  jpeg_segment,
  h263_header,
  data_packet,
};

// The value of the record's `carrier` field.
constexpr std::string_view carrier_name(Carrier carrier) {
  constexpr std::string_view names[] = {"rtp-extension",   "h264-sei",     "h265-sei",
                                        "mpeg4-user-data", "jpeg-segment", "h263-header",
                                        "data-packet"};
  return names[static_cast<std::size_t>(carrier)];
}

constexpr bool is_sei(Carrier carrier) {
  return carrier == Carrier::h264_sei || carrier == Carrier::h265_sei;
}

class CarrierSet {
 public:
  constexpr CarrierSet() = default;
  constexpr CarrierSet(std::initializer_list<Carrier> carriers) {
    for (const Carrier carrier : carriers) mask_ |= bit(carrier);
  }

  constexpr void add(CarrierSet other) { mask_ |= other.mask_; }
  constexpr bool contains(Carrier carrier) const { return (mask_ & bit(carrier)) != 0; }

 private:
  static constexpr unsigned bit(Carrier carrier) { return 1U << static_cast<unsigned>(carrier); }

  unsigned mask_ = 0;
};

struct FrameFormat {
  Carrier carrier;
  // H.264 and H.265: the size of a NAL unit's length prefix, or 0 for start codes.
  std::uint8_t nal_length_size = 0;
};

// A range of bytes in a frame.
struct Extent {
  std::size_t offset = 0;
  std::size_t size = 0;
};

struct Payload {
  Carrier carrier;
  // The JPEG marker's second byte, or the RTP extension's profile.
  std::uint16_t tag = 0;
  // Valid only during the visit.
  Bytes bytes;
  // Where the bytes start in the frame. Inside a NAL unit, escape bytes are not counted.
  std::size_t offset = 0;
  // What to cut from the frame to remove the payload. Empty if that would take other data along.
  Extent unit;
  // The frame ended before the payload did.
  bool truncated = false;
};

struct NewPayload {
  std::uint16_t tag = 0;
  ByteVector bytes;
};

class PayloadVisitor {
 public:
  virtual void visit(const Payload& payload) = 0;

 protected:
  ~PayloadVisitor() = default;
};

enum class Picture : std::uint8_t {
  none,          // only headers or metadata
  start,         // holds the start of a picture
  continuation,  // a later slice
};

// Where a walk over a frame stopped. No walk goes into the picture data.
struct FrameHead {
  Picture picture = Picture::none;
  // Where new payloads belong.
  std::size_t insert_at = 0;
};

}  // namespace cammeta
