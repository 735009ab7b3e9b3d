// SPDX-License-Identifier: LGPL-2.1-or-later
// For `emit=event`: one short structure when an alarm begins, and one when it ends.
#pragma once

#include <string>
#include <vector>

#include "record/calendar.h"
#include "state/camera_state.h"
#include "support/owners.h"

namespace cammeta::extract {

class EventWriter {
 public:
  // `time` is the time of the record, as the events are to show it.
  std::vector<StructurePtr> write(const Record& record, const TimeText& time);
  // The stream is over, so a listener would never hear the end of the alarms that are on.
  std::vector<StructurePtr> interrupt();

 private:
  std::vector<StructurePtr> describe(const StateChanges& changes) const;

  CameraState state_;
  std::string camera_;
  std::string time_;
};

}  // namespace cammeta::extract
