// SPDX-License-Identifier: LGPL-2.1-or-later
// What a demuxer's pad needs when its buffers are pieces of frames.
#pragma once

#include <gst/gst.h>

#include "support/pad_probe.h"

namespace cammeta {

// mpegpsdemux sends a gap whenever its clock gets ahead of a track, also in the middle of a frame.
// A parser would then put out the half that it has, and lose the other.
inline void keep_gaps_from_parser(GstPad* pad) {
  add_probe(pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, [](GstPad* /*pad*/, GstPadProbeInfo* info) {
    return GST_EVENT_TYPE(info->data) == GST_EVENT_GAP ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
  });
}

}  // namespace cammeta
