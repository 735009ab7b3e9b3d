// SPDX-License-Identifier: LGPL-2.1-or-later
// cammetaclipsink records a camera in MP4 or Matroska files: each clip from cammetagate, or with no
// gate everything. A frame that reaches it ends up in a file that plays, or a message says that it
// does not.
//
//   gst-launch-1.0 -e cammetasrc uri=rtsp://camera/stream camera-id=yard !
//     cammetaclipsink location='{camera}/{time:%F_%H%M%S}.mp4' max-total-bytes=500000000000
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(cammetaclipsink);
