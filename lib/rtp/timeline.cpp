// SPDX-License-Identifier: LGPL-2.1-or-later

#include "rtp/timeline.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace cammeta::rtp {
namespace {

constexpr std::int64_t ns_per_ms = 1'000'000;
constexpr std::int64_t ns_per_second = 1000 * ns_per_ms;

constexpr std::int64_t window_length = 2 * ns_per_second;
// Ten times what a crystal drifts, and 20 microseconds in a frame of 40 ms.
constexpr double gentle_slew = 500e-6;
// Clocks that agree this well are left alone.
constexpr std::int64_t dead_band = 10 * ns_per_ms;
// Frames that stay later than this would all be dropped by a sink, so they are moved up at once.
constexpr std::int64_t most_lateness = 100 * ns_per_ms;
constexpr std::int64_t most_earliness = 300 * ns_per_ms;
constexpr unsigned windows_of_wrong_rate = 5;
constexpr std::int64_t least_drift = 4 * ns_per_ms;
// For the distance that a clock at the wrong rate has made before that was noticed.
constexpr double brisk_slew = 0.01;
// Keeps two frames apart, even in a container that counts in milliseconds.
constexpr std::int64_t least_step = ns_per_ms;
// No encoder holds more frames back for its B-frames.
constexpr std::int64_t deepest_reordering = 8;

}  // namespace

std::int64_t Timeline::place(std::int64_t stated, std::int64_t arrival, bool may_be_reordered) {
  if (!offset_) {
    newest_ = last_place_ = std::max(arrival, earliest_);
    offset_ = newest_ - stated;
    lateness_ = settled_lateness_ = arrival - newest_;
    window_ = {arrival, lateness_, lateness_};
    return newest_;
  }
  if (arrival - window_.began >= window_length) steer(arrival);

  // Often a single frame has a wrong timestamp, and the next goes on as before.
  const auto miss = [&](std::int64_t offset) {
    return std::abs(stated + offset - newest_ - interval_);
  };
  const bool returns =
      std::exchange(has_just_jumped_, false) && miss(*offset_ - last_jump_) < miss(*offset_);
  if (returns || !fits(stated + *offset_, arrival, may_be_reordered)) {
    has_just_jumped_ = !returns;
    const std::int64_t before = *offset_;
    repair_jump(stated, arrival, may_be_reordered);
    last_jump_ = *offset_ - before;
    repair_ += last_jump_;
  } else {
    const std::int64_t step = std::abs(stated + *offset_ - last_place_);
    // The shorter steps are the frame rate, and the longer ones are B-frames or dropped frames.
    interval_ = interval_ == 0 || step < interval_ ? step : interval_ + (step - interval_) / 16;
    const std::int64_t advance = std::max<std::int64_t>(stated + *offset_ - newest_, 0);
    const auto part = [&](double rate) {
      return static_cast<std::int64_t>(static_cast<double>(advance) * rate);
    };
    *offset_ += part(slew_ + rate_correction_);
    delay_added_ += part(std::max(rate_correction_, 0.0));
    take_back_delay(stated + *offset_ - arrival, advance);
  }

  last_place_ = std::max(stated + *offset_, earliest_);
  lateness_ = arrival - last_place_;
  measure(arrival, last_place_ < newest_);
  newest_ = std::max(newest_, last_place_);
  return last_place_;
}

bool Timeline::fits(std::int64_t place, std::int64_t arrival, bool may_be_reordered) const {
  const std::int64_t longest_step =
      interval_ == 0 ? 10 * ns_per_second : std::max(ns_per_second, deepest_reordering * interval_);
  if (place <= newest_) {
    return may_be_reordered && place != last_place_ && newest_ - place < longest_step;
  }
  // A long step is right if as much time has passed, as when the camera has dropped frames.
  return place - std::max(newest_, arrival + lead()) < longest_step;
}

void Timeline::repair_jump(std::int64_t stated, std::int64_t arrival, bool may_be_reordered) {
  const std::int64_t earlier = *offset_ - last_jump_;
  if (fits(stated + earlier, arrival, may_be_reordered) &&
      std::abs(arrival - (stated + earlier) - lateness_) < ns_per_second) {
    offset_ = earlier;
    return;
  }
  const std::int64_t by_spacing = newest_ + std::max(interval_, least_step);
  const std::int64_t by_arrival = arrival - lateness_;
  const bool goes_by_arrival = interval_ == 0 || by_arrival - by_spacing > window_length / 4;
  offset_ = (goes_by_arrival ? std::max(by_arrival, by_spacing) : by_spacing) - stated;
}

void Timeline::measure(std::int64_t arrival, bool is_reordered) {
  if (window_.began == arrival) window_ = {arrival, lateness_, lateness_};
  window_.least_lateness = std::min(window_.least_lateness, lateness_);
  if (is_reordered) {
    window_.least_reordered_lateness =
        std::min(window_.least_reordered_lateness.value_or(lateness_), lateness_);
  }
}

void Timeline::steer(std::int64_t arrival) {
  const std::int64_t lateness = window_.least_reordered_lateness.value_or(window_.least_lateness);
  const std::int64_t earlier = std::exchange(settled_lateness_, lateness);
  const std::int64_t elapsed = arrival - std::exchange(window_.began, arrival);
  follow_wrong_rate(lateness, lateness - earlier, elapsed);

  // After a stall the frames are late too, but less so with each window.
  const bool stays_late = earlier > most_lateness && lateness > most_lateness &&
                          window_.first_lateness - window_.least_lateness < most_lateness &&
                          earlier - lateness < most_lateness;
  if (stays_late) {
    *offset_ += lateness;
    delay_added_ += lateness;
    newest_ += lateness;
    last_place_ += lateness;
    lateness_ -= lateness;
    settled_lateness_ = 0;
  }
  const bool is_far_off = rate_correction_ != 0 && std::abs(settled_lateness_) > most_lateness;
  const double slew = is_far_off ? brisk_slew : gentle_slew;
  slew_ = settled_lateness_ > dead_band ? slew : settled_lateness_ < -dead_band ? -slew : 0;
}

// A burst or a stall moves the frames once. A clock at the wrong rate moves them in every window.
void Timeline::follow_wrong_rate(std::int64_t lateness, std::int64_t drift, std::int64_t elapsed) {
  const bool drifts_away = lateness > 0 ? drift > least_drift : drift < -least_drift;
  windows_drifting_ = drifts_away ? windows_drifting_ + 1 : 0;
  if (windows_drifting_ < windows_of_wrong_rate || elapsed <= drift) return;
  const double ratio = static_cast<double>(elapsed) / static_cast<double>(elapsed - drift);
  rate_correction_ = std::clamp((1 + rate_correction_) * ratio - 1, -0.95, 20.0);
  windows_drifting_ = 0;
}

// A network that was too slow for a while looks like a slow clock, until its backlog comes.
void Timeline::take_back_delay(std::int64_t earliness, std::int64_t advance) {
  const std::int64_t excess = earliness - std::max(most_earliness, deepest_reordering * interval_);
  if (excess <= 0 || delay_added_ == 0) return;
  // Taking less than one interval keeps B-frames in their order.
  const std::int64_t amount =
      std::min({excess, delay_added_, std::min(advance, interval_) * 9 / 10});
  *offset_ -= amount;
  delay_added_ -= amount;
  rate_correction_ = std::min(rate_correction_, 0.0);
}

std::int64_t Timeline::lead() const {
  return std::max<std::int64_t>(-std::min(window_.least_lateness, settled_lateness_), 0);
}

}  // namespace cammeta::rtp
