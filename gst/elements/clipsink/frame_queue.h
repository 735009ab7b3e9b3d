// SPDX-License-Identifier: LGPL-2.1-or-later
// Carries frames from the sink's pads to its writer thread, and interleaves sound and video.
#pragma once

#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "elements/clipsink/frame.h"

namespace cammeta::clipsink {

// A sound pad as the writer sees it.
struct SoundTrack {
  TrackId id;
  std::string pad_name;
  // Null while the pad has no caps.
  std::shared_ptr<const TrackFormat> format;
};

// Sound leaves once the video has reached its time, because only then is its file known. Video
// waits for the sound of its time, but never for long, so that a dead microphone costs no picture.
//
// All methods are safe from any thread. Nothing outside is called while the lock is held.
class FrameQueue {
 public:
  // The most that waits here, counting 1 KiB more for each frame.
  static constexpr gsize max_bytes = 64 << 20;

  // Forgets everything but the sound pads.
  void start();
  // Makes wait_for_room() and wait_until_written() return at once, for a flush or a stop.
  void set_flushing(TrackId track, bool flushing);
  // No more will come, so nothing waits for anything.
  void close();
  // A live stream's video waits only briefly for its sound.
  void set_live(bool live);

  // A gate says which clip each frame belongs to. With none, the queue pairs sound and video
  // itself.
  void note_gate();
  bool has_gate();

  // These are for the pads.
  void add_sound(TrackId track, std::string pad_name);
  void remove_sound(TrackId track);
  // A null format says that the stream is not recorded.
  void set_sound_format(TrackId track, std::shared_ptr<const TrackFormat> format);
  void start_sound_clip(TrackId track, guint64 serial);
  void skip_sound_to(TrackId track, Time time);
  // The serial for the video's next clip, where no gate gives one.
  guint64 next_serial();
  void push(Frame frame);
  void end_clip(TrackId track);
  void set_ended(TrackId track, bool ended);

  gsize bytes();
  // Returns false if the queue is still full after that time.
  bool wait_for_room(TrackId track, std::chrono::milliseconds timeout);
  // Returns when the writer has nothing left to do, or with false when the video is flushed.
  bool wait_until_written();

  // The rest is for the writer. While it has open files, pop() soon returns even with no frame.
  std::optional<Frame> pop(bool has_open_files);
  bool is_closed_and_empty();
  // The pads from which sound can be expected in that clip.
  std::vector<SoundTrack> sound_tracks(guint64 serial);
  // Whether the writer has had all of the clip's sound before `time`, or need not wait for it.
  bool has_given_sound_until(guint64 serial, Time time);

 private:
  struct TrackQueue {
    std::deque<Frame> frames;
    bool is_flushing = false;
    bool has_ended = false;
  };

  struct SoundQueue : TrackQueue {
    std::string pad_name;
    std::shared_ptr<const TrackFormat> format;
    bool is_refused = false;
    bool is_removed = false;
    // With no gate: the video's clip when the pad was added, and the time of the latest frame.
    guint64 first_serial = 0;
    Time last_start = gate::long_ago;
    // How far the pad has come. The position is `forever` once the clip has ended.
    std::optional<guint64> serial;
    Time position = gate::long_ago;
    // Since when the writer has waited for this pad without state from it.
    std::optional<SteadyClock::time_point> awaited_since;
  };

  // These need the lock.
  // A call can still be in flight on a pad that has been released. Both return null for that pad.
  TrackQueue* find_track(TrackId track);
  SoundQueue* find_sound(TrackId track);
  void join_video_clip(SoundQueue& sound, Time time, bool has_stepped_back);
  std::optional<Frame> take_due_frame();
  Frame take_front(TrackQueue& from);
  bool is_sound_due(const Frame& sound) const;
  bool is_video_due(const Frame& picture);
  bool has_reached(SoundQueue& sound, guint64 serial, Time time) const;
  bool is_half_full() const { return bytes_ > max_bytes / 2; }

  std::mutex mutex_;
  std::condition_variable writer_wakeup_;
  std::condition_variable pads_wakeup_;
  TrackQueue video_;
  std::map<TrackId, SoundQueue> sounds_;
  gsize bytes_ = 0;
  bool is_live_ = false;
  bool has_gate_ = false;
  bool is_closed_ = false;
  bool is_writer_idle_ = true;
  bool has_open_clip_ = false;
  // How far the video has entered the queue.
  guint64 next_serial_ = 0;
  std::optional<Time> video_position_;
  // How far the video has left the queue.
  std::optional<guint64> given_serial_;
  Time given_until_ = gate::long_ago;
};

}  // namespace cammeta::clipsink
