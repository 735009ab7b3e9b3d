// SPDX-License-Identifier: LGPL-2.1-or-later
// The simulated camera's picture: a loading bay at dusk.
#pragma once

#include <gst/video/video.h>

#include "elements/testsrc/script.h"

namespace cammeta::testsrc {

// Paints every pixel of an I420 frame.
void paint_scene(const SceneState& state, GstVideoFrame& frame);

}  // namespace cammeta::testsrc
