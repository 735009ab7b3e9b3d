// Whether the moment is worth recording: the alarms, their post-roll and the timeout.
#pragma once

#include <array>

#include "nvr/gate/item.h"
#include "nvr/gate/settings.h"

namespace cammeta::gate {

// Each alarm stands as it was last heard, until the timeout.
class Alarm {
 public:
  // Takes each frame in the order of presentation. True when it belongs in a clip.
  bool update(const Reading& reading, Time now, const Settings& settings);

  bool silent() const { return silent_; }
  // The alarms that were last on, or none if silence came after them.
  std::uint64_t cause() const { return cause_; }

  // For a new trigger, whose bits mean something else. What was on has its post-roll.
  void forget_alarms();

 private:
  std::array<Time, Trigger::max_alarms> raised_at_{};
  std::uint64_t on_ = 0;
  std::uint64_t cause_ = 0;
  std::optional<Time> heard_at_;
  Time wanted_until_ = long_ago;
  bool silent_ = false;
  // The post-roll starts with the first frame on which this ends.
  bool active_ = false;
};

}  // namespace cammeta::gate
