// SPDX-License-Identifier: LGPL-2.1-or-later
// Decides when a camera has been quiet for too long.
#pragma once

#include <chrono>
#include <optional>
#include <string>

namespace cammeta {

class Watchdog {
 public:
  using Clock = std::chrono::steady_clock;

  // A camera may take this long for each step of the handshake, and for each of its first frames.
  static constexpr std::chrono::seconds handshake_limit{20};
  // While packets arrive, the first key frame may take this long.
  static constexpr std::chrono::seconds longest_gop{60};

  // A `timeout` of 0 waits for ever.
  Watchdog(Clock::duration timeout, Clock::time_point now) : timeout_(timeout), active_at_(now) {}

  // The camera has taken the connection, or answered a request.
  void note_answer(Clock::time_point now);
  // Data of the video has come, which need not make a frame.
  void note_packet(Clock::time_point now);
  void note_frame(Clock::time_point now);
  // The time until now does not count, because the consumer and not the camera has held things up.
  void excuse(Clock::time_point now) { active_at_ = now; }
  // For a stream that may rightly be silent, such as a metadata track with no video.
  void switch_off() { timeout_ = {}; }

  bool has_answer() const { return has_answer_; }
  bool has_packets() const { return first_packet_at_.has_value(); }
  bool has_frames() const { return frames_ > 0; }

  // A sentence that names the cause, once the time is up.
  std::optional<std::string> check(Clock::time_point now) const;

 private:
  Clock::duration limit() const;

  Clock::duration timeout_;
  Clock::time_point active_at_;
  bool has_answer_ = false;
  std::optional<Clock::time_point> first_packet_at_;
  // This stops counting once the frame rate is known.
  unsigned frames_ = 0;
  // The longest of the recent distances between frames.
  Clock::duration frame_gap_{};
};

}  // namespace cammeta
