// SPDX-License-Identifier: LGPL-2.1-or-later
// Draws cameras' histories as an SVG picture, with a row for each camera and kind of event.
#pragma once

#include <span>
#include <string>

#include "support/zone.h"
#include "tools/dump/analysis/history.h"

namespace cammeta::dump {

// The axis spans the range, or the histories where the range is open. The picture is under 1 MB
// whatever the number of events, because it gives up detail until it fits.
std::string draw_timeline(std::span<const CameraHistory> histories, const Period& range,
                          const Zone& zone);

}  // namespace cammeta::dump
