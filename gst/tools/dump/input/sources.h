// SPDX-License-Identifier: LGPL-2.1-or-later
// The readers of each kind of input. Each tells the results all that it finds, failures included,
// and returns at the input's end. Several may run at once, each with results of its own.
#pragma once

#include "tools/dump/input/excerpt.h"
#include "tools/dump/pipeline/graph.h"
#include "tools/dump/results/input_results.h"

namespace cammeta::dump {

void read_file(InputResults& results, const Excerpt& excerpt = {});
void read_pipe(InputResults& results);
void read_camera(InputResults& results);

// Recognizes what `source` delivers, and reads it until the graph ends.
void read_byte_stream(Graph& graph, GstElement* source);

// Returns false, and fails the input, if GStreamer cannot recognize formats at all.
bool check_typefinders(InputResults& results);

// The caps of a bare stream in the codec that --codec names, or null.
CapsPtr caps_of_codec_option(const DumpOptions& options);

}  // namespace cammeta::dump
