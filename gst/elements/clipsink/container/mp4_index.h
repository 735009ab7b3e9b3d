// SPDX-License-Identifier: LGPL-2.1-or-later
// The sample tables of one track of a finished MP4 (ISO/IEC 14496-12, clauses 8.6 and 8.7).
#pragma once

#include <cstdint>
#include <vector>

#include "elements/clipsink/container/mp4_boxes.h"

namespace cammeta::clipsink::mp4 {

// Times are in the track's ticks.
class TrackIndex {
 public:
  // Takes the samples in the order of decoding.
  void add_sample(std::int64_t pts, std::uint32_t size, bool key);
  // Says where in the file the next `sample_count` samples lie.
  void add_chunk(std::uint64_t offset, std::uint32_t sample_count);

  bool empty() const { return sizes_.empty(); }
  // B-frames are shown before their turn. Delaying all frames by this much, which the edit list
  // takes back, keeps the composition offsets positive.
  std::int64_t delay() const;

  // Writes the `trak` box. `end` is when the last sample that is shown ends.
  void write(BitWriter& out, unsigned id, const TrackFormat& format, std::int64_t end) const;

 private:
  void write_places(BitWriter& out) const;

  std::vector<std::int64_t> presentation_times_;
  std::vector<std::uint32_t> sizes_;
  // Counted from 1.
  std::vector<std::uint32_t> key_samples_;
  std::vector<std::uint64_t> chunk_offsets_;
  std::vector<std::uint32_t> chunk_sample_counts_;
};

// A track's ticks in those of the movie, rounded up.
std::int64_t to_movie_ticks(std::int64_t ticks, const TrackFormat& format);

}  // namespace cammeta::clipsink::mp4
