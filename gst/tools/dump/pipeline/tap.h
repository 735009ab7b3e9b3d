// SPDX-License-Identifier: LGPL-2.1-or-later
// Takes the records off the buffers that pass a pad.
#pragma once

#include <functional>

#include "tools/dump/results/input_results.h"

namespace cammeta::dump {

// Runs on the streaming thread, so the input waits for as long as printing takes.
using TapHandler = std::function<void(const TimedRecord& timed)>;

// Calls `handler` for each buffer that has a record.
void add_tap(GstPad* pad, TapHandler handler);

}  // namespace cammeta::dump
