// SPDX-License-Identifier: LGPL-2.1-or-later
// A stream, such as audio, that is let through over the same running times as the video.
#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "elements/gate/backlog.h"

namespace cammeta::gate {

// A buffer belongs to the clip in which it starts. One that runs ahead of the video waits here for
// the decision, and the boundaries wait here for one that runs behind.
class SecondaryStream {
 public:
  // Each method appends to `out` what can now go to the source pad.
  void take(Item item, Items& out);
  // The video will add no boundary before `decided`.
  void follow(const std::vector<ClipBoundary>& boundaries, Time decided, Items& out);
  // Voids the boundaries, since the video's running time starts again.
  void rewind(Items& out);
  // Stops waiting for what has not come by `time`, and sends a gap in its place.
  void send_gaps_until(Time time, Items& out);
  // Drops the oldest buffers until the rest fit.
  void limit_to(guint64 bytes, Items& out);
  void flush();

  gsize bytes() const { return backlog_.bytes(); }
  // The end of the latest buffer.
  Time now() const { return now_; }

 private:
  void release(Items& out);
  void pass_boundaries_to(Time time, Items& out);
  void end_clip(Items& out);

  Backlog backlog_;
  std::deque<ClipBoundary> boundaries_;
  std::optional<ClipBoundary> clip_;
  Time decided_ = long_ago;
  Time now_ = long_ago;
  bool ended_ = false;
  // The camera is offline, so no buffer will come for the boundaries that wait.
  bool offline_ = false;
};

}  // namespace cammeta::gate
