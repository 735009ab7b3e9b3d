// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/clipsink/container/mp4_index.h"

#include <algorithm>
#include <utility>

namespace cammeta::clipsink::mp4 {
namespace {

// A table of equal values in a row, as pairs of a count and the value.
class RunLengths {
 public:
  void add(std::int64_t value) {
    const auto stored = static_cast<std::uint32_t>(std::min<std::int64_t>(value, G_MAXINT32));
    if (runs_.empty() || runs_.back().second != stored) runs_.emplace_back(0, stored);
    ++runs_.back().first;
  }

  bool is_all_zero() const { return runs_.size() == 1 && runs_[0].second == 0; }

  void write(BitWriter& out, std::string_view type) const {
    write_full_box(out, type, 0, 0, [&](BitWriter& box) {
      box.u32(runs_.size());
      for (const auto& [count, value] : runs_) {
        box.u32(count);
        box.u32(value);
      }
    });
  }

 private:
  std::vector<std::pair<std::uint32_t, std::uint32_t>> runs_;
};

template <typename Number>
void write_list(BitWriter& out, const std::vector<Number>& numbers) {
  out.u32(numbers.size());
  for (const Number number : numbers) out.bits(number, sizeof(Number) * 8);
}

// RTP carries no decoding times, so they are made here: the presentation times in rising order.
std::vector<std::int64_t> decoding_times_for(std::vector<std::int64_t> times) {
  std::ranges::sort(times);
  for (std::size_t i = 1; i < times.size(); ++i) times[i] = std::max(times[i], times[i - 1] + 1);
  return times;
}

}  // namespace

std::int64_t to_movie_ticks(std::int64_t ticks, const TrackFormat& format) {
  return static_cast<std::int64_t>(
      gst_util_uint64_scale_ceil(ticks, movie_timescale, timescale_of(format)));
}

void TrackIndex::add_sample(std::int64_t pts, std::uint32_t size, bool key) {
  presentation_times_.push_back(pts);
  sizes_.push_back(size);
  if (key) key_samples_.push_back(sizes_.size());
}

void TrackIndex::add_chunk(std::uint64_t offset, std::uint32_t sample_count) {
  chunk_offsets_.push_back(offset);
  chunk_sample_counts_.push_back(sample_count);
}

std::int64_t TrackIndex::delay() const {
  const std::vector<std::int64_t> decoding = decoding_times_for(presentation_times_);
  std::int64_t longest = 0;
  for (std::size_t i = 0; i < decoding.size(); ++i) {
    longest = std::max(longest, decoding[i] - presentation_times_[i]);
  }
  return longest;
}

void TrackIndex::write(BitWriter& out, unsigned id, const TrackFormat& format,
                       std::int64_t end) const {
  const std::vector<std::int64_t> decoding = decoding_times_for(presentation_times_);
  const std::int64_t delay = this->delay();

  const std::int64_t decoding_end = std::max(end, decoding.back() + 1);
  RunLengths durations;
  RunLengths composition_offsets;
  for (std::size_t i = 0; i < decoding.size(); ++i) {
    durations.add((i + 1 < decoding.size() ? decoding[i + 1] : decoding_end) - decoding[i]);
    composition_offsets.add(presentation_times_[i] + delay - decoding[i]);
  }

  const TrackTimes times{.start = to_movie_ticks(decoding.front(), format),
                         .end = to_movie_ticks(end, format),
                         .media_start = delay,
                         .media_duration = decoding_end - decoding.front()};
  write_track(out, id, format, times, [&](BitWriter& tables) {
    durations.write(tables, "stts");
    if (!composition_offsets.is_all_zero()) composition_offsets.write(tables, "ctts");
    if (key_samples_.size() < sizes_.size()) {
      write_full_box(tables, "stss", 0, 0, [&](BitWriter& box) { write_list(box, key_samples_); });
    }
    write_places(tables);
  });
}

void TrackIndex::write_places(BitWriter& out) const {
  write_full_box(out, "stsc", 0, 0, [&](BitWriter& box) {
    box.u32(chunk_sample_counts_.size());
    for (std::size_t i = 0; i < chunk_sample_counts_.size(); ++i) {
      box.u32(i + 1);  // first_chunk
      box.u32(chunk_sample_counts_[i]);
      box.u32(1);  // sample_description_index
    }
  });
  write_full_box(out, "stsz", 0, 0, [&](BitWriter& box) {
    box.u32(0);  // sample_size: they differ
    write_list(box, sizes_);
  });
  write_full_box(out, "co64", 0, 0, [&](BitWriter& box) { write_list(box, chunk_offsets_); });
}

}  // namespace cammeta::clipsink::mp4
