// SPDX-License-Identifier: LGPL-2.1-or-later
// The horizontal axis of the timeline: where a time lies, and which times get a label.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "support/zone.h"
#include "tools/dump/time/period.h"

namespace cammeta::dump {

class TimeAxis {
 public:
  struct Tick {
    double x;
    std::string label;
    // The day under a time, or the year under a day, where it differs from the tick before.
    std::string context;
  };

  // The period must be longer than 0.
  TimeAxis(const Period& period, double left, double width)
      : period_(period), left_(left), width_(width) {}

  // A time outside the period lies at the nearer edge.
  double x_of(std::int64_t us) const;
  double us_per_pixel() const { return static_cast<double>(period_.length_us()) / width_; }

  // At round times on the zone's clocks, far enough apart for their labels.
  std::vector<Tick> ticks(const Zone& zone) const;

 private:
  Period period_;
  double left_;
  double width_;
};

}  // namespace cammeta::dump
