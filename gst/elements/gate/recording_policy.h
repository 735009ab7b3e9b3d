// SPDX-License-Identifier: LGPL-2.1-or-later
// Whether a frame is worth recording: the trigger, its post-roll, and the camera's silence.
#pragma once

#include <optional>
#include <string>

#include "elements/gate/running_time.h"
#include "elements/gate/settings.h"
#include "state/camera_state.h"

namespace cammeta::gate {

class RecordingPolicy {
 public:
  // Takes each frame in the order of presentation, with the record that the camera sent on it.
  // Returns true if the frame belongs in a clip.
  bool update(const std::optional<Record>& record, Time now, const GateSettings& settings);

  // None of the trigger's fields has come for the timeout.
  bool is_silent() const { return is_silent_; }
  // The trigger's words that were on when recording was last called for, or `silence`.
  const std::string& cause() const { return cause_; }

  // For a new trigger, whose fields the camera has had no time to send.
  void restart_timeout() { heard_at_.reset(); }

 private:
  void end_stale_alarms(Time heard_before, const GateSettings& settings);

  CameraState camera_;
  std::optional<Time> heard_at_;
  bool is_silent_ = false;
  // An alarm or silence calls for recording. The post-roll starts when this ends.
  bool is_called_for_ = false;
  std::string cause_;
  Time post_roll_end_ = long_ago;
};

}  // namespace cammeta::gate
