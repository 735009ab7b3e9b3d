// SPDX-License-Identifier: LGPL-2.1-or-later
// --pictures: the first frame of each event as a JPEG file, with the overlay drawn on it.
#pragma once

#include <span>

#include "tools/dump/output/output.h"

namespace cammeta::dump {

// Sets each event's `picture`. Returns false, after saying why, if one could not be saved.
bool save_pictures(std::span<CameraHistory> histories, const DumpOptions& options, Output& output);

}  // namespace cammeta::dump
