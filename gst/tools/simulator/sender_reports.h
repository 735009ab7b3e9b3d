// SPDX-License-Identifier: LGPL-2.1-or-later
// Makes the RTCP sender reports show the simulated camera's clock instead of this machine's. ONVIF
// names a picture by that time, and it is all the clock that a camera without metadata has.
#pragma once

#include <gst/rtsp-server/rtsp-server.h>

// Call this before `media` is prepared. Its first track must be the video.
void report_scene_time(GstRTSPMedia* media);
