// SPDX-License-Identifier: LGPL-2.1-or-later
// The digest at the end of a finished clip, from which a search learns all that the frames would
// tell it. docs/digest.md is its specification.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "meta/digest/record_series.h"
#include "meta/digest/seal.h"
#include "record/merge.h"

namespace cammeta {

// The earliest and the latest reading of a clock, in microseconds.
struct ClockExtent {
  std::int64_t earliest_us;
  std::int64_t latest_us;
};

// The small part of a digest. It tells a search whether the series is worth reading.
struct DigestOutline {
  // Whether the records are a camera's own or stored ones.
  Authority authority = Authority::maker;
  // The unit of the positions, and the position at which the container starts to show the track.
  std::uint32_t ticks_per_second = 1;
  std::uint32_t delay_ticks = 0;
  std::uint64_t last_position = 0;
  std::uint32_t frames = 0;
  std::uint32_t damaged_frames = 0;
  std::int64_t origin_us = 0;
  // Of frame_unix_us(), and of the local time of the records for which that gives nothing.
  std::optional<ClockExtent> utc;
  std::optional<ClockExtent> local;
  DigestChecksum series_checksum{};
  // As a summary names it, such as "H.264 (High Profile)".
  std::string codec;

  ByteVector write(Bytes table) const;
};

class Digest {
 public:
  using Visitor = std::function<void(const Record& record, GstClockTime stream_time, bool repeats)>;

  // Reads the outline. Nothing if the file has no digest that can be believed.
  static std::optional<Digest> find(const ReadAt& read, std::uint64_t file_size);

  const DigestOutline& outline() const { return outline_; }
  // The records at which something changes, in the order in which they first came.
  std::vector<Record>& table() { return table_; }
  const std::vector<Record>& table() const { return table_; }
  // The stream time of the last record.
  GstClockTime duration() const { return stream_time_of(outline_.last_position); }

  // False if the series does not match its checksum.
  bool load_series(const ReadAt& read);
  // Visits every record in presentation order, with the stream time that a demuxer gives its frame.
  // `repeats` says that only the times differ from the record before. False if the series is
  // invalid.
  bool replay(const Visitor& visit);

 private:
  GstClockTime stream_time_of(std::uint64_t position) const;

  DigestOutline outline_;
  GstClockTime delay_ = 0;
  std::vector<Record> table_;
  std::uint64_t series_offset_ = 0;
  std::size_t series_size_ = 0;
  ByteVector series_;
};

}  // namespace cammeta
