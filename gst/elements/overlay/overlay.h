// SPDX-License-Identifier: LGPL-2.1-or-later
// cammetaoverlay draws a camera's motion windows, objects, clock, text and alarms on its decoded
// video. It attaches them as a composition where downstream can draw one, and blends them into the
// frame otherwise.
//
//   gst-launch-1.0 cammetatestsrc is-live=true ! cammetaoverlay ! videoconvert ! autovideosink
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(cammetaoverlay);
