// SPDX-License-Identifier: LGPL-2.1-or-later
// Decoding times and durations for video whose frames arrive with presentation times alone.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <set>

namespace cammeta {

// A Data Packet's time is when its frame was captured, so with B-frames the times are out of order.
// In a stream that holds N frames back, each frame is decoded at the earliest presentation time
// that is left after N more have come. All times are in nanoseconds.
class DecodeTimer {
 public:
  // For a stream whose headers announce B-frames. Otherwise the first B-frame does.
  void expect_reordering() { depth_ = std::max<std::size_t>(depth_, 1); }

  // Takes each frame's PTS in turn. Returns nothing for the first B-frames of a stream that did not
  // announce them, since any DTS for them would either step back or lie after their PTS.
  std::optional<std::int64_t> decode_time_of(std::int64_t pts);

  // The distance between frames in the order in which they are shown, if the stream reorders them.
  std::optional<std::int64_t> reordered_interval() const;

 private:
  std::size_t depth_ = 0;
  std::deque<std::int64_t> recent_pts_;
  std::multiset<std::int64_t> unused_pts_;
  std::optional<std::int64_t> last_dts_;
};

}  // namespace cammeta
