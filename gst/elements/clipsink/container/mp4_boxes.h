// SPDX-License-Identifier: LGPL-2.1-or-later
// The boxes that describe an MP4 movie and its tracks (ISO/IEC 14496-12, clause 8).
#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "bits/bit_writer.h"
#include "elements/clipsink/container/track_format.h"

namespace cammeta::clipsink::mp4 {

// Ticks a second, for the movie and for its video.
inline constexpr std::int64_t movie_timescale = 90000;

using BoxBody = std::function<void(BitWriter&)>;

void write_box(BitWriter& out, std::string_view type, const BoxBody& body);
void write_full_box(BitWriter& out, std::string_view type, unsigned version, unsigned flags,
                    const BoxBody& body);

inline std::int64_t timescale_of(const TrackFormat& format) {
  return format.is_video() ? movie_timescale : format.rate;
}

// Where a track lies in the movie. All are 0 in a movie of fragments, which has no edit list.
struct TrackTimes {
  // In the movie's ticks.
  std::int64_t start = 0;
  std::int64_t end = 0;
  // In the track's ticks.
  std::int64_t media_start = 0;
  std::int64_t media_duration = 0;
};

void write_file_type(BitWriter& out);
void write_movie_header(BitWriter& out, std::int64_t unix_us, std::int64_t duration,
                        unsigned track_count);
// `write_tables` adds the boxes that follow the sample description.
void write_track(BitWriter& out, unsigned id, const TrackFormat& format, const TrackTimes& times,
                 const BoxBody& write_tables);

}  // namespace cammeta::clipsink::mp4
