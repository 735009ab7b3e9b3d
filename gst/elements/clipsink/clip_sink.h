// SPDX-License-Identifier: LGPL-2.1-or-later
// cammetaclipsink writes each of cammetagate's clips to MP4 or Matroska files of its own. A frame
// that reaches it ends up in a file that plays, or a message says that it does not.
//
//   gst-launch-1.0 -e cammetasrc uri=rtsp://camera/stream ! cammetainsert ! cammetagate !
//     cammetaclipsink location='{time:%F_%H%M%S}.mkv' on-error=continue
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(cammetaclipsink);
