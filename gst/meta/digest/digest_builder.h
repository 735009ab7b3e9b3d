// SPDX-License-Identifier: LGPL-2.1-or-later
// Makes a file's digest while the file is written.
#pragma once

#include <cstdint>
#include <string>

#include "frame/frame_reader.h"
#include "meta/digest/digest.h"
#include "meta/digest/record_order.h"

namespace cammeta {

// It reads the records from the very bytes that go into the file, so the digest says what a search
// of the frames would find, whoever put the records there.
class DigestBuilder {
 public:
  // `ticks_per_second` is the unit in which the container stores the video's times.
  DigestBuilder(FrameFormat format, std::string codec, std::uint32_t ticks_per_second);
  DigestBuilder(const DigestBuilder&) = delete;
  DigestBuilder& operator=(const DigestBuilder&) = delete;

  // Takes every frame of the video track, in the order of the file, with its presentation time.
  void add(Bytes frame, std::uint64_t pts_ticks);

  // Returns the bytes with which the file must end, and which seal_digest() then completes. They
  // are empty if the digest has outgrown its limits. `delay_ticks` is the `media_time` of an MP4's
  // edit.
  ByteVector finish(std::uint32_t delay_ticks = 0);

 private:
  void add_in_order(const Record& record, GstClockTime stream_time);

  FrameFormat format_;
  FrameReader reader_;
  RecordOrder order_;
  SeriesWriter series_;
  DigestOutline outline_;
  bool is_too_large_ = false;
};

}  // namespace cammeta
