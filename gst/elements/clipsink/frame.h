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
  // With no gate upstream, all the video between two breaks in the stream is one clip.
  bool is_continuous = false;
};

// A picture or a piece of sound. Times are running times, and are always valid.
struct Frame {
  TrackId track = video_track;
  // A copy, because a buffer can hold on to far more memory than its size, and to its pool. A video
  // frame with no bytes stands for the end of the clip.
  ByteVector bytes;
  std::shared_ptr<const TrackFormat> format;
  // That of the frame's clip. It pairs the sound with its video.
  guint64 serial = 0;

  // These four are for pictures only.
  std::shared_ptr<const Clip> clip;
  // Where the stream was to go when the frame came.
  std::shared_ptr<const LocationPattern> location;
  // What the picture's record says, if anything. The time is that of frame_unix_us().
  std::optional<std::string> camera_id;
  std::optional<std::int64_t> unix_us;

  Time pts = 0;
  Time dts = 0;
  Time duration = 0;
  bool has_guessed_time = false;
  bool key = false;
  // The pictures before this one were dropped, so it starts a new file.
  bool follows_loss = false;
  SteadyClock::time_point arrival;

  bool ends_clip() const { return bytes.empty(); }
};

}  // namespace cammeta::clipsink
