// SPDX-License-Identifier: LGPL-2.1-or-later
// Spares reading the pictures of an MP4 file, whose records lie at the start of each frame.
#pragma once

#include <gst/gst.h>

#include "tools/dump/results/input_results.h"

namespace cammeta::dump {

struct OpenFile {
  int descriptor;
  guint64 size;
};

// If the caps are those of MP4, answers the demuxer's large pulls on filesrc's pad with buffers of
// which only the head has been read. The rest is read if anything maps it. (A mapped file would do
// the same, but kills the process with SIGBUS when a recorder truncates it or a share goes away.)
// The file must stay open until the pipeline is gone.
void read_frames_lazily(GstPad* pad, const GstCaps* caps, const OpenFile& file,
                        InputResults& results);

}  // namespace cammeta::dump
