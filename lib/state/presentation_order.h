// SPDX-License-Identifier: LGPL-2.1-or-later
// Puts frames in the order in which they are shown, which differs from the order of the stream
// where there are B-frames. Alarms begin and end in that order.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace cammeta {

// It holds back one run: a frame, and the frames that follow it in the stream but are shown before
// it. A frame that is shown later than all of them ends the run. Until a B-frame has been seen or
// announced nothing is held back, so an ordinary live stream is not delayed.
template <typename Item>
class PresentationOrder {
 public:
  // For a stream that is known to have B-frames, or where a delay of one frame costs nothing.
  void expect_reordering() { reorders_ = true; }

  // Whether a frame with that time comes too late, because a later one has been given out. That
  // happens to the first B-frames of a stream unless they were expected, and add() then gives them
  // out of order.
  bool has_missed_its_turn(std::int64_t time) const {
    return belongs_to_run(time) && given_until_ > time;
  }

  // Calls `take(Item&)` for each item whose turn has come. `time` is in nanoseconds.
  template <typename Take>
  void add(std::int64_t time, Item item, Take&& take) {
    if (belongs_to_run(time)) {
      reorders_ = true;
    } else {
      flush(take);
      latest_ = time;
      given_until_.reset();
    }
    const auto place =
        std::upper_bound(run_.begin(), run_.end(), time,
                         [](std::int64_t key, const Held& held) { return key < held.time; });
    run_.insert(place, {time, std::move(item)});
    if (!reorders_ || run_.size() == most_in_run) flush(take);
  }

  // Gives out everything that is held back.
  template <typename Take>
  void flush(Take&& take) {
    if (run_.empty()) return;
    given_until_ = latest_;
    for (Held& held : run_) take(held.item);
    run_.clear();
  }

  bool empty() const { return run_.empty(); }

 private:
  // A longer step back is a break in the timestamps, and starts a new run.
  static constexpr std::uint64_t longest_run_ns = 4'000'000'000;
  // This is more B-frames in a row than any codec allows.
  static constexpr std::size_t most_in_run = 32;

  struct Held {
    std::int64_t time;
    Item item;
  };

  bool belongs_to_run(std::int64_t time) const {
    return latest_ && time < *latest_ &&
           static_cast<std::uint64_t>(*latest_) - static_cast<std::uint64_t>(time) <=
               longest_run_ns;
  }

  bool reorders_ = false;
  std::optional<std::int64_t> latest_;
  std::optional<std::int64_t> given_until_;
  std::vector<Held> run_;
};

}  // namespace cammeta
