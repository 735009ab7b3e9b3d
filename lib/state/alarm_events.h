// SPDX-License-Identifier: LGPL-2.1-or-later
// The beginnings and ends of a camera's alarms. The `cammeta-event` message, cammetaextract's
// `emit=event` and cammeta-dump's `--events` all come from here.
#pragma once

#include <vector>

#include "state/camera_state.h"
#include "state/trigger.h"

namespace cammeta {

class AlarmEvents {
 public:
  // With a trigger, which must outlive this, the events are those of the alarms that it names, even
  // if they are events only on request.
  explicit AlarmEvents(const Trigger* trigger = nullptr) : trigger_(trigger) {}

  // Takes records in the order of presentation. Each change is a beginning, or the end of an alarm
  // whose beginning was given before.
  std::vector<AlarmChange> update(const Record& record);

  // Ends the alarms that are on. The next record counts as the first.
  std::vector<AlarmChange> interrupt() { return select(state_.reset()); }

  const CameraState& state() const { return state_; }

 private:
  std::vector<AlarmChange> select(StateChanges changes);

  const Trigger* trigger_;
  CameraState state_;
  // Kept only with a trigger.
  std::vector<Alarm> begun_;
};

}  // namespace cammeta
