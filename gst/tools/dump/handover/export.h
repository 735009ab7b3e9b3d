// SPDX-License-Identifier: LGPL-2.1-or-later
// --export: one camera's video in the range, or around its events, as one file.
#pragma once

#include <span>

#include "tools/dump/output/output.h"

namespace cammeta::dump {

// Prints the files and the gaps. Returns false, after saying why, if it fails. A signal is no
// failure.
bool export_video(std::span<const CameraHistory> histories, const DumpOptions& options,
                  Output& output);

}  // namespace cammeta::dump
