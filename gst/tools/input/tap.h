// Where records leave the pipeline.
#pragma once

#include <functional>

#include "tools/analysis/journal.h"

namespace cammeta::dump {

// Runs on the streaming thread, so the input waits for as long as printing takes. It may replace
// the buffer.
using TapHandler = std::function<void(GstBuffer*& buffer, const Sighting& sighting)>;

// Calls `handler` for each buffer with a record on a source pad of a reading element, and `on_end`
// at the end of the stream.
void add_tap(GstPad* pad, TapHandler handler, std::function<void()> on_end = nullptr);

// Takes note of what a `cammeta` message knows and the meta does not, for the next sighting on the
// element that posted it.
void note_withdrawn_fields(GstMessage* message);

}  // namespace cammeta::dump
