// SPDX-License-Identifier: LGPL-2.1-or-later
// --probe: asks ONVIF cameras what they offer, and reads no video.
#pragma once

#include "tools/dump/options.h"

namespace cammeta::dump {

// Returns the program's exit status.
int probe_cameras(const DumpOptions& options);

}  // namespace cammeta::dump
