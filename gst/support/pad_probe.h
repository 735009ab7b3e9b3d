// SPDX-License-Identifier: LGPL-2.1-or-later
// A pad probe that is a C++ function object.
#pragma once

#include <gst/gst.h>

#include <utility>

namespace cammeta {

// Calls `GstPadProbeReturn probe(GstPad*, GstPadProbeInfo*)`. The pad owns the object until the
// probe is removed. `types` is a mask of GstPadProbeType.
template <typename Probe>
gulong add_probe(GstPad* pad, unsigned types, Probe probe) {
  const auto call = [](GstPad* probed, GstPadProbeInfo* info, gpointer data) -> GstPadProbeReturn {
    return (*static_cast<Probe*>(data))(probed, info);
  };
  return gst_pad_add_probe(pad, static_cast<GstPadProbeType>(types), call,
                           new Probe(std::move(probe)),
                           [](gpointer data) { delete static_cast<Probe*>(data); });
}

}  // namespace cammeta
