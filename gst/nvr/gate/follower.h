// A stream, such as audio, that is let through over the same running times as the video.
#pragma once

#include <deque>

#include "nvr/gate/backlog.h"

namespace cammeta::gate {

// A buffer belongs to the clip in which it starts. One that runs ahead of the video waits here for
// the decision, and the marks wait here for one that runs behind.
class Follower {
 public:
  // Each method appends to `out` what can now go to the source pad.
  void take(Item item, Items& out);
  // The video will add no mark before `decided`.
  void follow(const std::vector<Mark>& marks, Time decided, Items& out);
  // Voids the marks, since the video's running time starts again.
  void rewind(Items& out);
  // Stops waiting for what has not come by `time`.
  void give_up_to(Time time, Items& out);
  // Drops the oldest buffers until the rest fit.
  void limit_to(guint64 bytes, Items& out);
  void flush();

  gsize bytes() const { return backlog_.bytes(); }
  // The end of the latest buffer.
  Time now() const { return now_; }

 private:
  void release(Items& out);
  void pass_marks_to(Time time, Items& out);
  void end_clip(Items& out);

  Backlog backlog_;
  std::deque<Mark> marks_;
  std::optional<Mark> clip_;
  Time decided_ = long_ago;
  Time given_up_ = long_ago;
  Time now_ = long_ago;
  bool ended_ = false;
};

}  // namespace cammeta::gate
