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
  // The cause of a clip that on-silence calls for.
  static constexpr const char* silence = "silence";

  // Takes each frame in the order of presentation, with the record that the camera sent on it and
  // the words of the external alarm. Returns true if the frame belongs in a clip. The caller has
  // resolved on-silence=auto in `settings`.
  bool update(const std::optional<Record>& record, const std::string& external, Time now,
              const GateSettings& settings);

  // None of the trigger's fields has come for the timeout.
  bool is_silent() const { return is_silent_; }
  // The time from which a silence would count. Nothing before the first frame.
  std::optional<Time> silence_start() const { return heard_at_; }
  // There have been frames, and none has had one of the trigger's fields.
  bool has_never_heard() const { return heard_at_ && !has_heard_; }
  // The last frame began an alarm, or added one to those that were on.
  bool has_new_cause() const { return has_new_cause_; }
  // The trigger's words that were on when recording was last called for, or `silence`.
  const std::string& cause() const { return cause_; }

  // For a new trigger, whose fields the camera has had no time to send.
  void restart_timeout() { heard_at_.reset(); }

 private:
  void end_stale_alarms(Time heard_before, const GateSettings& settings);

  CameraState camera_;
  std::optional<Time> heard_at_;
  bool has_heard_ = false;
  bool is_silent_ = false;
  // An alarm or silence calls for recording. The post-roll starts when this ends.
  bool is_called_for_ = false;
  std::string cause_;
  bool has_new_cause_ = false;
  Time post_roll_end_ = long_ago;
};

}  // namespace cammeta::gate
