// SPDX-License-Identifier: LGPL-2.1-or-later
// What a vendor's folder gives the rest of the library.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "carriers/payload.h"
#include "carriers/rtp.h"
#include "record/merge.h"
#include "record/record.h"

namespace cammeta {

// Part of a frame's metadata that could not be read. The texts are static.
struct Damage {
  std::string_view vendor;
  const char* field;
  const char* problem;
  std::size_t offset;

  // "axis metadata: time block at byte 42: hundredths above 99"
  std::string describe() const;
};

// One payload being read into a record.
class PayloadReading {
 public:
  PayloadReading(std::string_view vendor, const Payload& from, Record& into, ByteVector& room,
                 std::optional<Damage>& damage)
      : payload(from), record(into), scratch(room), vendor_(vendor), damage_(damage) {}

  // `at` points into the payload. A frame reports its first damage only.
  void damage(const char* field, const char* problem, const void* at) const {
    if (damage_) return;
    const auto inside = static_cast<const std::uint8_t*>(at) - payload.bytes.data();
    damage_ = Damage{vendor_, field, problem, payload.offset + static_cast<std::size_t>(inside)};
  }

  const Payload& payload;
  Record& record;
  // Free to use, unless the payload is an SEI, which may lie in it.
  ByteVector& scratch;

 private:
  std::string_view vendor_;
  std::optional<Damage>& damage_;
};

// The frame that a record is written for.
struct Destination {
  FrameFormat format;
  Codec codec = Codec::other_video;
  // Or the RTP packet.
  Bytes frame;
  bool key_frame = true;
  // The RTP name of an audio codec, such as PCMU.
  std::string_view audio_encoding;
};

struct Vendor {
  std::string_view name;
  Authority authority = Authority::maker;
  // The vendor's own fields.
  std::span<const Field* const> fields;

  CarrierSet reads;
  // Whether a payload is this vendor's, sound or not.
  bool (*claims)(const Payload& payload);
  // Reads a claimed payload. A damaged block is left out whole, and the others still count.
  void (*read)(const PayloadReading& reading);

  CarrierSet writes;
  // What the vendor's format can hold of the record. For H.263, the whole new frame.
  std::vector<NewPayload> (*write)(const Record& record, const Destination& to) = nullptr;

  // What makes a silent camera send its metadata, where something does.
  const char* how_to_enable = nullptr;
};

using VendorList = std::span<const Vendor* const>;

}  // namespace cammeta
