// SPDX-License-Identifier: LGPL-2.1-or-later
// A stretch of time, in microseconds since 1970 in UTC.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

namespace cammeta::dump {

// The default period is all of time. As a range to search, a period leaves out its end.
struct Period {
  // Far outside the calendar, yet safe to add a margin to.
  static constexpr std::int64_t unbounded = std::numeric_limits<std::int64_t>::max() / 4;

  std::int64_t start_us = -unbounded;
  std::int64_t end_us = unbounded;

  static Period at(std::int64_t us) { return {us, us}; }

  bool has_start() const { return start_us > -unbounded; }
  bool has_end() const { return end_us < unbounded; }
  bool is_bounded() const { return has_start() || has_end(); }
  std::int64_t length_us() const { return end_us - start_us; }

  bool contains(std::int64_t us) const { return start_us <= us && us < end_us; }
  // Whether anything from the first to the last moment of `span`, both included, lies inside.
  bool touches(const Period& span) const {
    return span.start_us < end_us && span.end_us >= start_us;
  }
  Period clipped_to(const Period& range) const {
    return {std::max(start_us, range.start_us), std::min(end_us, range.end_us)};
  }
  Period extended_to(const Period& other) const {
    return {std::min(start_us, other.start_us), std::max(end_us, other.end_us)};
  }
  Period padded(std::int64_t margin_us) const { return {start_us - margin_us, end_us + margin_us}; }

  bool operator==(const Period&) const = default;
};

// Sorts the periods, and joins those that overlap or lie at most `distance_us` apart.
inline void join_periods(std::vector<Period>& periods, std::int64_t distance_us) {
  std::ranges::sort(periods, {}, &Period::start_us);
  std::vector<Period> joined;
  for (const Period& period : periods) {
    if (!joined.empty() && period.start_us - joined.back().end_us <= distance_us) {
      joined.back().end_us = std::max(joined.back().end_us, period.end_us);
    } else {
      joined.push_back(period);
    }
  }
  periods = std::move(joined);
}

}  // namespace cammeta::dump
