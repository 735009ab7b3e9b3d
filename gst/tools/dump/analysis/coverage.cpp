// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/analysis/coverage.h"

#include <algorithm>
#include <bit>

#include "record/calendar.h"

namespace cammeta::dump {
namespace {

// A gap is at least as long as this many usual steps.
constexpr std::int64_t steps_in_gap = 3;

}  // namespace

void Coverage::add(std::int64_t us, bool counts_whole_seconds) {
  counts_whole_seconds_ |= counts_whole_seconds;
  if (periods_.empty()) return periods_.push_back({us, us});

  Period& last = periods_.back();
  const std::int64_t step = us - last.end_us;
  if (step >= 0) {
    StepClass& alike = steps_[std::bit_width(static_cast<std::uint64_t>(step))];
    ++alike.count;
    alike.longest_us = std::max(alike.longest_us, step);
    ++step_count_;
  }
  if (step > shortest_gap_us() || us < last.start_us) {
    periods_.push_back({us, us});
  } else {
    last.end_us = std::max(last.end_us, us);
  }
}

// A clock of whole seconds steps by two when a second's only picture is late.
std::int64_t Coverage::shortest_gap_us() const {
  return counts_whole_seconds_ ? 2 * us_per_second : us_per_second;
}

std::int64_t Coverage::longest_step_us() const {
  // The usual step is the upper quartile. The median would be too short for a camera that sends a
  // record with each key frame and more of them while something happens.
  std::uint64_t shorter = 0;
  for (const StepClass& alike : steps_) {
    shorter += alike.count;
    if (shorter * 4 >= step_count_ * 3) {
      return std::max(shortest_gap_us(), steps_in_gap * alike.longest_us);
    }
  }
  return shortest_gap_us();
}

std::vector<Period> Coverage::periods() const {
  std::vector<Period> joined = periods_;
  join_periods(joined, longest_step_us());
  return joined;
}

}  // namespace cammeta::dump
