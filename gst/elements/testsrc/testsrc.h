// SPDX-License-Identifier: LGPL-2.1-or-later
// cammetatestsrc is a simulated camera. It paints a loading bay, and gives each frame the record
// that a camera would send for it. Both depend only on the stream time.
//
//   gst-launch-1.0 cammetatestsrc is-live=true ! cammetaoverlay ! videoconvert ! autovideosink
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(cammetatestsrc);
