// SPDX-License-Identifier: LGPL-2.1-or-later
// The readers of each kind of input. Each tells the results all that it finds, failures included,
// and returns at the input's end. Several may run at once, each with results of its own.
#pragma once

#include "input/camera_settings.h"
#include "input/receiver.h"
#include "tools/dump/results/input_results.h"

namespace cammeta::dump {

void read_file(InputResults& results);
void read_pipe(InputResults& results);
void read_camera(InputResults& results);

// For bytes that are read once, from start to end, and are checked as they pass.
ReceiverOptions byte_stream_options(InputResults& results);

// What the command line says about the camera at that URI.
CameraSettings camera_settings(const DumpOptions& options, const Location& camera);

// Returns false, and fails the input, if GStreamer cannot recognize formats at all.
bool check_typefinders(InputResults& results);

}  // namespace cammeta::dump
