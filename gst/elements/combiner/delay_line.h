// SPDX-License-Identifier: LGPL-2.1-or-later
// Holds pictures back for `metadata-latency`, so that their objects can catch up with them.
#pragma once

#include <gst/gst.h>

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <mutex>
#include <optional>
#include <variant>

#include "elements/combiner/record_merger.h"
#include "support/owners.h"

namespace cammeta::onvif {

// A picture leaves when the video has moved on by the latency, which is what happens in a file, or
// when that much real time has passed, which covers a live camera that stalls.
//
// Any thread may call any member. Its lock is never held while a buffer is pushed.
class DelayLine {
 public:
  // Events wait too, so that they keep their place among the pictures.
  using Item = std::variant<TimedPicture, EventPtr>;
  enum class Due {
    // Only what has waited for its full time.
    overdue,
    // Also what the video has left behind. This may wait for a track of timed XML.
    passed,
    // Everything, each picture once the track has ended or its time is up.
    at_end,
    everything,
  };

  void add_picture(TimedPicture picture, GstClockTime latency);
  // Gives the event back if nothing is held.
  EventPtr add_event(EventPtr event);
  std::optional<Item> take(Due due);

  // Returns when a picture is overdue, after `longest`, or on shut_down().
  void wait_for_overdue(std::chrono::milliseconds longest);

  // The time from which something that arrives now applies: just after the pictures that are held.
  std::optional<std::int64_t> arrival_us() const;

  // Only a track of timed XML can be waited for, since the times of RTP packets mean nothing.
  void note_track(bool is_timed, std::optional<std::int64_t> position_us);
  void note_track_end(bool has_ended);

  // While flushing, nothing is held and no call waits for the track.
  void set_flushing(bool is_flushing);
  void shut_down();
  void start();

 private:
  using Clock = std::chrono::steady_clock;
  struct HeldItem {
    Item item;
    Clock::time_point deadline;
    // It is passed once the video has reached this time.
    std::int64_t passed_at_us = 0;
  };

  bool wait_until_due(std::unique_lock<std::mutex>& lock, Due due);
  void measure_interval(TimedPicture& picture) const;

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<HeldItem> held_;
  std::int64_t newest_us_ = 0;
  bool is_flushing_ = false;
  bool is_shut_down_ = false;

  bool track_is_timed_ = false;
  bool track_has_ended_ = false;
  // A track that once kept a picture waiting in vain is not waited for again until it moves on.
  bool track_is_stalled_ = false;
  std::optional<std::int64_t> track_position_us_;
};

}  // namespace cammeta::onvif
