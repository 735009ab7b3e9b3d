// SPDX-License-Identifier: LGPL-2.1-or-later
// Places a camera's timestamps on the receiver's clock.
//
// Frames keep the camera's spacing, however unevenly they arrive. The two clocks are tied together
// at the first frame, and then steered towards each other too slowly to notice. A timestamp that
// jumps is repaired, and so is a clock that runs at quite the wrong rate. All times are
// nanoseconds.
#pragma once

#include <cstdint>
#include <optional>

namespace cammeta::rtp {

class Timeline {
 public:
  // No frame is placed before `earliest`.
  explicit Timeline(std::int64_t earliest = 0) : earliest_(earliest) {}

  // Takes each frame in turn, with the camera's time for it, and returns its place.
  std::int64_t place(std::int64_t stated, std::int64_t arrival, bool may_be_reordered);

  // What was added to the time of the last frame. Nothing before the first.
  std::optional<std::int64_t> offset() const { return offset_; }
  // The part of that which makes up for jumps in the camera's timestamps.
  std::int64_t repair() const { return repair_; }
  // How far the frames are placed ahead of their arrival, as they are after a burst.
  std::int64_t lead() const;
  // The highest place so far.
  std::int64_t newest() const { return newest_; }

 private:
  // What the frames of two seconds say about the clocks. The least lateness counts, because the
  // network only ever delays a frame.
  struct Window {
    std::int64_t began = 0;
    std::int64_t first_lateness = 0;
    std::int64_t least_lateness = 0;
    // B-frames come later than the others, and must be in time too.
    std::optional<std::int64_t> least_reordered_lateness;
  };

  bool fits(std::int64_t place, std::int64_t arrival, bool may_be_reordered) const;
  void repair_jump(std::int64_t stated, std::int64_t arrival, bool may_be_reordered);
  void measure(std::int64_t arrival, bool is_reordered);
  void steer(std::int64_t arrival);
  void follow_wrong_rate(std::int64_t lateness, std::int64_t drift, std::int64_t elapsed);
  void take_back_delay(std::int64_t earliness, std::int64_t advance);

  std::int64_t earliest_;
  std::optional<std::int64_t> offset_;
  std::int64_t last_jump_ = 0;
  bool has_just_jumped_ = false;
  std::int64_t repair_ = 0;
  std::int64_t newest_ = 0;
  std::int64_t last_place_ = 0;
  // The arrival of the last frame less its place.
  std::int64_t lateness_ = 0;
  // The usual distance between frames. It is 0 until there have been two.
  std::int64_t interval_ = 0;

  Window window_;
  std::int64_t settled_lateness_ = 0;
  unsigned windows_drifting_ = 0;
  // The offset changes by the sum of these two fractions of the camera's time.
  double slew_ = 0;
  double rate_correction_ = 0;
  // How much later the frames have been placed because they kept coming late.
  std::int64_t delay_added_ = 0;
};

}  // namespace cammeta::rtp
