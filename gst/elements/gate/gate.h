// SPDX-License-Identifier: LGPL-2.1-or-later
// cammetagate lets encoded video through around the camera's own alarms, with a pre-roll and a
// post-roll, and lets other streams such as sound through for the same times.
//
//   gst-launch-1.0 -e cammetasrc uri=rtsp://camera/stream ! cammetagate trigger=motion+tamper !
//     cammetaclipsink
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(cammetagate);
