// SPDX-License-Identifier: LGPL-2.1-or-later
// What the sink's pads hand to its writer thread.
#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "elements/clipsink/container/track_format.h"
#include "elements/clipsink/location_pattern.h"
#include "elements/gate/clip_events.h"
#include "support/owners.h"

namespace cammeta::clipsink {

using gate::Time;
using SteadyClock = std::chrono::steady_clock;

// Tells the pads apart. Sound counts from 1, and no number is used twice.
using TrackId = unsigned;
inline constexpr TrackId video_track = 0;

struct Clip {
  gate::ClipStart start;
  // This machine's UTC at the clip's first frame, in microseconds.
  std::int64_t machine_unix_us = 0;
};

// A picture or a piece of sound. Times are running times, and are always valid.
struct Frame {
  TrackId track = video_track;
  // A video frame with no buffer stands for the end of the clip.
  BufferPtr buffer;
  std::shared_ptr<const TrackFormat> format;
  std::shared_ptr<const Clip> clip;
  // Where the stream was to go when the frame came, and what its format was checked against.
  std::shared_ptr<const LocationPattern> location;

  Time pts = 0;
  Time dts = 0;
  Time duration = 0;
  bool has_guessed_time = false;
  bool key = false;
  // The pictures before this one were dropped, so it starts a new file.
  bool follows_loss = false;
  SteadyClock::time_point arrival;

  guint64 serial() const { return clip->start.serial; }
};

}  // namespace cammeta::clipsink
