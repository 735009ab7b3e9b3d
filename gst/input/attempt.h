// SPDX-License-Identifier: LGPL-2.1-or-later
// One attempt to connect to a camera: what its parts share, and whether it is over.
#pragma once

#include <gst/gst.h>

#include <atomic>
#include <functional>
#include <mutex>
#include <optional>
#include <string>

#include "input/disconnection.h"
#include "input/watchdog.h"
#include "support/owners.h"

namespace cammeta {

// The clock on which a camera's frames are placed.
struct RunningClock {
  ObjectPtr<GstClock> clock;
  GstClockTime base_time = 0;

  GstClockTime now() const {
    const GstClockTime time = gst_clock_get_time(clock.get());
    return time > base_time ? time - base_time : 0;
  }
};

// Safe on any thread.
class Attempt {
 public:
  // No frame is placed before `earliest`. `on_end` is called on the thread that ends the attempt.
  Attempt(const RunningClock& clock, GstClockTime earliest, GstClockTime timeout,
          std::function<void()> on_end);

  const RunningClock& clock() const { return clock_; }
  GstClockTime earliest() const { return earliest_; }

  // The first of these calls gives the cause.
  void end(Disconnection::Kind kind, std::string reason);
  void fail(std::string reason) { end(Disconnection::Kind::failed, std::move(reason)); }
  void end_of_stream();

  void note_answer() { note(&Watchdog::note_answer); }
  void note_packet();
  // The time between these two is the consumer's, and does not count against the camera.
  void begin_frame();
  void end_frame();
  void expect_silence();

  bool has_answer() const { return ask(&Watchdog::has_answer); }
  bool has_packets() const { return ask(&Watchdog::has_packets); }
  bool has_frames() const { return has_frames_; }

  // The stream is a file on a web server, so the time at which it arrives says nothing.
  void mark_as_recording() { is_recording_ = true; }
  bool is_recording() const { return is_recording_; }

  // Also applies the timeout.
  std::optional<Disconnection> outcome();
  bool is_over() const { return is_over_; }

 private:
  void note(void (Watchdog::*event)(Watchdog::Clock::time_point));
  bool ask(bool (Watchdog::*question)() const) const;

  const RunningClock& clock_;
  const GstClockTime earliest_;
  const std::function<void()> on_end_;
  std::atomic<bool> has_frames_ = false;
  std::atomic<bool> is_in_frame_ = false;
  std::atomic<bool> is_recording_ = false;
  std::atomic<bool> is_over_ = false;

  mutable std::mutex mutex_;
  Watchdog watchdog_;
  std::optional<Disconnection> outcome_;
};

}  // namespace cammeta
