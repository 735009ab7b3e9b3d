// SPDX-License-Identifier: LGPL-2.1-or-later
// The `external` property: an alarm that the application raises in place of the camera.
#pragma once

#include <string>
#include <vector>

#include "elements/gate/item.h"
#include "record/record.h"

namespace cammeta::gate {

class ExternalAlarm {
 public:
  // An empty name ends the alarm.
  void set(const std::string& name);
  // Makes the changes since the last call apply to the frames that follow. A name that was set and
  // cleared in between applies too, so that the shortest pulse is recorded.
  void apply_changes();
  // Returns the names that have been set and cleared without applying to a frame, and forgets them.
  std::vector<std::string> take_missed();

  // What applies now, as in `external-door`. It is empty if nothing does.
  const std::string& words() const { return words_; }

  // Takes each frame with its record, which is empty if it has none. While the alarm is on, and
  // once at its end, the frame's `rules` are rewritten.
  void write_rules(Item& frame, const Record& record);
  void forget_camera_rules() { camera_rules_.clear(); }

 private:
  std::string current_;
  std::vector<std::string> raised_;
  std::vector<std::string> applied_;
  std::string words_;
  // No frame has yet shown the latest change.
  bool has_changed_ = false;
  // A list of rules ends those that it lacks, so ours must repeat the camera's latest.
  std::vector<std::string> camera_rules_;
};

}  // namespace cammeta::gate
