// SPDX-License-Identifier: LGPL-2.1-or-later
// cammetaconvert turns a camera's motion windows and objects into GStreamer's own region of
// interest and analytics metas, which detectors and encoders understand. The video is not touched.
//
//   gst-launch-1.0 cammetatestsrc objects=true ! cammetaconvert alerts-only=true ! fakesink
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(cammetaconvert);
