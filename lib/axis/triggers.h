// Axis' trigger data: the whole state as text, like IO0:1;M0:1;ML0:087;T0:0;
#pragma once

#include <string>

#include "frame/vendor.h"

namespace cammeta::axis {

void read_triggers(const Reading& reading, std::string_view text);

// Empty when the record has nothing that triggers can say.
std::string write_triggers(const Record& record);

}  // namespace cammeta::axis
