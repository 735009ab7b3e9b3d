// SPDX-License-Identifier: LGPL-2.1-or-later
// Warns when sound is missing from a recording, once for each time that it goes missing.
#pragma once

#include <map>
#include <string>

#include "elements/clipsink/frame_queue.h"
#include "support/notices.h"

namespace cammeta::clipsink {

// Only the writer thread uses it.
class SoundMonitor {
 public:
  SoundMonitor(const Notices& notices, FrameQueue& queue) : notices_(notices), queue_(queue) {}

  // Each takes what has just gone into the file at `path`.
  void note_picture(const Frame& picture, const std::string& path);
  void note_sound(const Frame& sound);
  // For sound that no file could take. `reason` is a full sentence.
  void note_lost_sound(const Frame& sound, const std::string& reason);

 private:
  struct TrackState {
    Time until = gate::long_ago;
    bool is_reported_missing = false;
  };

  const Notices& notices_;
  FrameQueue& queue_;
  std::map<TrackId, TrackState> tracks_;
  std::shared_ptr<const Clip> clip_;
  Time clip_start_ = 0;
  Time video_time_ = 0;
};

}  // namespace cammeta::clipsink
