// The words that the overlay shows for a record.
#pragma once

#include <string>
#include <vector>

#include "nvr/overlay/label_painter.h"
#include "record/record.h"

namespace cammeta::overlay {

struct ClockText {
  std::string seconds;
  std::string rest;
};

// The wall clock where the camera sent one, otherwise UTC. Empty with neither.
ClockText clock_text(const Record& record);

std::string window_text(const PlacedWindow& window);

// What is on, gravest first. `motion_is_drawn` says that an outline already shows the motion.
std::vector<Label> badges(const Record& record, bool motion_is_drawn);

// Where the camera points. The text is empty when it does not say.
Label position_badge(const Record& record);

}  // namespace cammeta::overlay
