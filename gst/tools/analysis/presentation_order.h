// Puts records in the order in which their pictures are shown, which B-frames upset.
#pragma once

#include <algorithm>
#include <vector>

#include "tools/analysis/moment.h"

namespace cammeta::dump {

// It holds one run: a picture, and those that follow it in the stream but are shown before it.
class PresentationOrder {
 public:
  // For a live stream nothing is held back until a B-frame has been seen.
  explicit PresentationOrder(bool is_live) : holds_(!is_live) {}

  // Calls `take(record, moment)` for each record whose turn has come.
  template <typename Take>
  void add(const Record& record, const Moment& moment, const Take& take) {
    const GstClockTime time = moment.stream_time;
    if (time < latest_ && latest_ - time <= longest_run && run_.size() < most_in_run) {
      holds_ = true;
      // Its turn has passed.
      if (run_.empty()) return;
    } else {
      flush(take);
      latest_ = GST_CLOCK_TIME_IS_VALID(time) ? time : 0;
      if (!holds_) return take(record, moment);
    }
    const auto time_of = [](const Held& held) { return held.moment.stream_time; };
    run_.insert(std::ranges::upper_bound(run_, time, {}, time_of), {record, moment});
  }

  template <typename Take>
  void flush(const Take& take) {
    for (const Held& held : run_) take(held.record, held.moment);
    run_.clear();
  }

 private:
  // A longer step back is a break in the timestamps.
  static constexpr GstClockTime longest_run = 4 * GST_SECOND;
  // More B-frames in a row than any codec allows.
  static constexpr std::size_t most_in_run = 32;

  struct Held {
    Record record;
    Moment moment;
  };

  bool holds_;
  GstClockTime latest_ = 0;
  std::vector<Held> run_;
};

}  // namespace cammeta::dump
