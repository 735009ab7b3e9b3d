// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/clipsink/sound_monitor.h"

#include <algorithm>
#include <utility>

namespace cammeta::clipsink {
namespace {

constexpr Time max_silence = 2 * GST_SECOND;

}  // namespace

void SoundMonitor::note_picture(const Frame& picture, const std::string& path) {
  if (picture.clip != clip_) {
    clip_ = picture.clip;
    clip_start_ = picture.pts;
    for (auto& [id, state] : tracks_) state.until = gate::long_ago;
  }
  video_time_ = picture.pts;
  for (const SoundTrack& track : queue_.sound_tracks(picture.serial)) {
    TrackState& state = tracks_[track.id];
    if (video_time_ - std::max(state.until, clip_start_) <= max_silence) continue;
    if (std::exchange(state.is_reported_missing, true)) continue;
    notices_.warn(GST_STREAM_ERROR_FAILED,
                  "No sound has come on " + track.pad_name + " for 2 s. The video goes on in " +
                      path + ", and the sound is recorded again when it returns.");
  }
}

void SoundMonitor::note_sound(const Frame& sound) {
  TrackState& state = tracks_[sound.track];
  state.until = sound.pts + sound.duration;
  // Sound that merely lags by about the limit must not be reported again and again.
  if (video_time_ - state.until < max_silence / 2) state.is_reported_missing = false;
}

void SoundMonitor::note_lost_sound(const Frame& sound, const std::string& reason) {
  if (std::exchange(tracks_[sound.track].is_reported_missing, true)) return;
  notices_.warn(GST_STREAM_ERROR_FAILED, reason);
}

}  // namespace cammeta::clipsink
