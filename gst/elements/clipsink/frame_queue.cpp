// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/clipsink/frame_queue.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "support/late_sound.h"

namespace cammeta::clipsink {
namespace {

using namespace std::chrono_literals;

// cammetasrc and the gate send gaps in place of missing sound. A pad that sends nothing at all,
// such as one whose branch is not linked, would keep a file from ever being finished. After this
// time it is not waited for until it sends again.
constexpr auto dead_pad_timeout = 3s;
// How often the writer looks at its deadlines. It takes a camera's frames at the same pace, since
// waking it for each one would cost more than writing that frame.
constexpr auto deadline_check_interval = 250ms;

gsize cost_of(const Frame& frame) { return 1024 + frame.bytes.capacity(); }

}  // namespace

FrameQueue::TrackQueue* FrameQueue::find_track(TrackId track) {
  return track == video_track ? &video_ : find_sound(track);
}

FrameQueue::SoundQueue* FrameQueue::find_sound(TrackId track) {
  const auto found = sounds_.find(track);
  return found == sounds_.end() || found->second.is_removed ? nullptr : &found->second;
}

void FrameQueue::start() {
  const std::scoped_lock lock(mutex_);
  video_ = {};
  std::erase_if(sounds_, [](const auto& entry) { return entry.second.is_removed; });
  for (auto& [track, sound] : sounds_) sound = {.pad_name = sound.pad_name};
  bytes_ = 0;
  is_live_ = has_gate_ = is_closed_ = has_open_clip_ = false;
  next_serial_ = 0;
  video_position_.reset();
  given_serial_.reset();
}

void FrameQueue::set_flushing(TrackId track, bool flushing) {
  const std::scoped_lock lock(mutex_);
  if (TrackQueue* queue = find_track(track)) queue->is_flushing = flushing;
  pads_wakeup_.notify_all();
}

void FrameQueue::close() {
  const std::scoped_lock lock(mutex_);
  is_closed_ = true;
  writer_wakeup_.notify_one();
}

void FrameQueue::set_live(bool live) {
  const std::scoped_lock lock(mutex_);
  is_live_ = live;
}

void FrameQueue::note_gate() {
  const std::scoped_lock lock(mutex_);
  if (std::exchange(has_gate_, true)) return;
  // The gate's first gaps may have been taken for those of a continuous clip.
  for (auto& [track, sound] : sounds_) sound.serial.reset();
}

bool FrameQueue::has_gate() {
  const std::scoped_lock lock(mutex_);
  return has_gate_;
}

void FrameQueue::add_sound(TrackId track, std::string pad_name) {
  const std::scoped_lock lock(mutex_);
  sounds_[track].pad_name = std::move(pad_name);
  sounds_[track].first_serial = has_open_clip_ ? next_serial_ - 1 : next_serial_;
}

void FrameQueue::remove_sound(TrackId track) {
  const std::scoped_lock lock(mutex_);
  if (SoundQueue* sound = find_sound(track)) sound->is_removed = sound->has_ended = true;
}

void FrameQueue::set_sound_format(TrackId track, std::shared_ptr<const TrackFormat> format) {
  const std::scoped_lock lock(mutex_);
  SoundQueue* sound = find_sound(track);
  if (!sound) return;
  sound->is_refused = !format;
  sound->format = std::move(format);
}

void FrameQueue::start_sound_clip(TrackId track, guint64 serial) {
  const std::scoped_lock lock(mutex_);
  SoundQueue* sound = find_sound(track);
  if (!sound) return;
  sound->serial = serial;
  sound->position = gate::long_ago;
  sound->awaited_since.reset();
}

void FrameQueue::skip_sound_to(TrackId track, Time time) {
  const std::scoped_lock lock(mutex_);
  SoundQueue* sound = find_sound(track);
  if (!sound) return;
  if (!has_gate_) join_video_clip(*sound, time, false);
  sound->position = std::max(sound->position, time);
  sound->awaited_since.reset();
  if (!is_live_) writer_wakeup_.notify_one();
}

guint64 FrameQueue::next_serial() {
  const std::scoped_lock lock(mutex_);
  return next_serial_;
}

// A break, such as an outage or a seek, reaches the two pads at different moments, so each counts
// the breaks for itself. One that hits only the sound or only the video would part the counts for
// good, so sound that is in step with the video always takes the video's.
void FrameQueue::join_video_clip(SoundQueue& sound, Time time, bool has_stepped_back) {
  if (!sound.serial || has_stepped_back || sound.position == gate::forever) {
    sound.serial = sound.serial ? *sound.serial + 1 : sound.first_serial;
    sound.position = sound.last_start = gate::long_ago;
    return;
  }
  if (!video_position_ || std::abs(time - *video_position_) >= gate::max_jitter) return;
  const guint64 video_serial = next_serial_ - 1;
  // Once the video's clip has ended, sound that is ahead of it may rightly be in the next one.
  if (sound.serial == video_serial || (sound.serial > video_serial && !has_open_clip_)) return;
  sound.serial = video_serial;
  for (Frame& frame : sound.frames) frame.serial = std::min(frame.serial, video_serial);
}

void FrameQueue::push(Frame frame) {
  const std::scoped_lock lock(mutex_);
  TrackQueue* queue = find_track(frame.track);
  if (!queue) return;
  if (SoundQueue* sound = find_sound(frame.track)) {
    if (!has_gate_) {
      join_video_clip(*sound, frame.pts, frame.pts < sound->last_start - gate::max_jitter);
      frame.serial = sound->serial.value_or(0);
    }
    sound->last_start = frame.pts;
    sound->position = std::max(sound->position, frame.pts + frame.duration);
    sound->awaited_since.reset();
  } else {
    has_open_clip_ = true;
    next_serial_ = frame.serial + 1;
    video_position_ = frame.pts;
  }
  bytes_ += cost_of(frame);
  queue->frames.push_back(std::move(frame));
  if (std::exchange(is_writer_idle_, false) || !is_live_ || is_half_full())
    writer_wakeup_.notify_one();
}

void FrameQueue::end_clip(TrackId track) {
  const std::scoped_lock lock(mutex_);
  const auto has_begun_next_clip = [&](const auto& entry) {
    return entry.second.serial >= next_serial_;
  };
  if (track != video_track) {
    if (SoundQueue* sound = find_sound(track)) sound->position = gate::forever;
  } else if (std::exchange(has_open_clip_, false)) {
    bytes_ += cost_of(video_.frames.emplace_back());
    is_writer_idle_ = false;
  } else if (std::ranges::any_of(sounds_, has_begun_next_clip)) {
    // That clip has ended before its first picture, as with a seek after the preroll.
    ++next_serial_;
    video_position_.reset();
  }
  writer_wakeup_.notify_one();
}

void FrameQueue::set_ended(TrackId track, bool ended) {
  const std::scoped_lock lock(mutex_);
  if (TrackQueue* queue = find_track(track)) queue->has_ended = ended;
  writer_wakeup_.notify_one();
}

gsize FrameQueue::bytes() {
  const std::scoped_lock lock(mutex_);
  return bytes_;
}

bool FrameQueue::wait_for_room(TrackId track, std::chrono::milliseconds timeout) {
  std::unique_lock lock(mutex_);
  return pads_wakeup_.wait_for(lock, timeout, [&] {
    const TrackQueue* queue = find_track(track);
    return bytes_ < max_bytes || !queue || queue->is_flushing;
  });
}

bool FrameQueue::wait_until_written() {
  std::unique_lock lock(mutex_);
  pads_wakeup_.wait(lock, [&] { return is_writer_idle_ || video_.is_flushing; });
  return !video_.is_flushing;
}

std::optional<Frame> FrameQueue::pop(bool has_open_files) {
  std::unique_lock lock(mutex_);
  if (auto frame = take_due_frame()) return frame;
  if (has_open_files || bytes_ > 0) {
    writer_wakeup_.wait_for(lock, deadline_check_interval);
  } else {
    is_writer_idle_ = true;
    pads_wakeup_.notify_all();
    writer_wakeup_.wait(lock, [&] { return bytes_ > 0 || is_closed_; });
  }
  return take_due_frame();
}

bool FrameQueue::is_closed_and_empty() {
  const std::scoped_lock lock(mutex_);
  return is_closed_ && bytes_ == 0;
}

std::optional<Frame> FrameQueue::take_due_frame() {
  std::erase_if(sounds_, [](const auto& entry) {
    return entry.second.is_removed && entry.second.frames.empty();
  });
  for (auto& [track, sound] : sounds_) {
    if (!sound.frames.empty() && is_sound_due(sound.frames.front())) return take_front(sound);
  }
  if (video_.frames.empty() || !is_video_due(video_.frames.front())) return std::nullopt;

  Frame picture = take_front(video_);
  if (picture.ends_clip()) {
    given_until_ = gate::forever;
  } else if (given_serial_ != picture.serial || given_until_ == gate::forever) {
    given_serial_ = picture.serial;
    given_until_ = picture.pts;
  } else {
    given_until_ = std::max(given_until_, picture.pts);
  }
  return picture;
}

Frame FrameQueue::take_front(TrackQueue& from) {
  Frame frame = std::move(from.frames.front());
  from.frames.pop_front();
  if (bytes_ >= max_bytes) pads_wakeup_.notify_all();
  bytes_ -= cost_of(frame);
  return frame;
}

bool FrameQueue::is_sound_due(const Frame& sound) const {
  if (video_.frames.empty() && (video_.has_ended || is_closed_ || is_half_full())) return true;
  return sound.serial < given_serial_ ||
         (sound.serial == given_serial_ && sound.pts <= given_until_);
}

bool FrameQueue::is_video_due(const Frame& picture) {
  if (picture.ends_clip() || is_half_full()) return true;
  bool has_sound = true;
  // Every pad is asked, so that their timeouts run at the same time.
  for (auto& [track, sound] : sounds_) {
    has_sound = has_reached(sound, picture.serial, picture.pts) && has_sound;
  }
  // A crash would lose the pictures that wait here.
  return has_sound || (is_live_ && SteadyClock::now() - picture.arrival > longest_sound_delay);
}

bool FrameQueue::has_reached(SoundQueue& sound, guint64 serial, Time time) const {
  if (is_closed_ || sound.has_ended || sound.is_refused || sound.serial > serial) return true;
  if (sound.serial == serial && sound.position >= time) return true;
  const auto now = SteadyClock::now();
  if (!sound.awaited_since) sound.awaited_since = now;
  return now - *sound.awaited_since > dead_pad_timeout;
}

std::vector<SoundTrack> FrameQueue::sound_tracks(guint64 serial) {
  const std::scoped_lock lock(mutex_);
  std::vector<SoundTrack> tracks;
  for (const auto& [track, sound] : sounds_) {
    const auto next = std::ranges::find(sound.frames, serial, &Frame::serial);
    if (next != sound.frames.end()) {
      tracks.push_back({track, sound.pad_name, next->format});
    } else if (!sound.is_refused && !sound.has_ended) {
      tracks.push_back({track, sound.pad_name, sound.format});
    }
  }
  return tracks;
}

bool FrameQueue::has_given_sound_until(guint64 serial, Time time) {
  const std::scoped_lock lock(mutex_);
  bool has_given = true;
  for (auto& [track, sound] : sounds_) {
    const Frame* next = sound.frames.empty() ? nullptr : &sound.frames.front();
    const bool is_queued = next && std::pair(next->serial, next->pts) < std::pair(serial, time);
    has_given = has_reached(sound, serial, time) && !is_queued && has_given;
  }
  return has_given;
}

}  // namespace cammeta::clipsink
