// SPDX-License-Identifier: LGPL-2.1-or-later
// Which periods one track's records cover, and where it has gaps.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "tools/dump/time/period.h"

namespace cammeta::dump {

// A camera may send 25 records a second or one a minute, so what counts as a gap depends on the
// usual step between its records.
class Coverage {
 public:
  void add(std::int64_t us, bool counts_whole_seconds);

  // Records that lie further apart than this have a gap between them.
  std::int64_t longest_step_us() const;
  // In order of time. Each runs from a record to a record.
  std::vector<Period> periods() const;

 private:
  std::int64_t shortest_gap_us() const;

  bool counts_whole_seconds_ = false;
  std::vector<Period> periods_;
  struct StepClass {
    std::uint64_t count = 0;
    std::int64_t longest_us = 0;
  };
  // The steps, by the number of bits in their microseconds.
  std::array<StepClass, 64> steps_{};
  std::uint64_t step_count_ = 0;
};

}  // namespace cammeta::dump
