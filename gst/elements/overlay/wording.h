// SPDX-License-Identifier: LGPL-2.1-or-later
// The words that the overlay shows for a record.
#pragma once

#include <string>
#include <vector>

#include "elements/overlay/label_painter.h"
#include "meta/geometry/window_geometry.h"
#include "record/record.h"
#include "state/camera_state.h"

namespace cammeta::overlay {

struct ClockText {
  std::string date;      // "2024-01-15"
  std::string time;      // "12:00:02"
  std::string fraction;  // ".400", or empty for a clock that counts whole seconds
  std::string zone;      // " UTC", or empty for local time
};

// The camera's local time where the record has it, otherwise its UTC, and otherwise the time of
// reception. All empty with none of them.
ClockText clock_text(const Record& record);

// The camera's text, its `camera-id` or both. The id also stands in for a text that is missing.
std::string camera_name(const Record& record, bool show_text, bool show_camera_id);

// "Gate · 26%", with the window's id where it has no name.
std::string window_text(const PlacedWindow& window);

// "person 87%". Empty for an object with no class.
std::string object_text(const Object& object, bool with_confidence);

// The alarms and ports that are on, and the plates. `motion_is_drawn` says that an outline shows
// the motion. A class gets a badge only where no box shows it.
std::vector<Label> alarm_badges(const CameraState& camera, bool motion_is_drawn, bool with_classes);

// Where the camera points. The text is empty when the camera does not say.
Label position_badge(const Record& record);

}  // namespace cammeta::overlay
