// SPDX-License-Identifier: LGPL-2.1-or-later
// cammetaonvifcombiner reads a camera's ONVIF metadata track, and puts the alarms, objects and PTZ
// position that it reports on each picture of the video. The video itself passes unchanged.
//
//   gst-launch-1.0 -m rtspsrc location=$CAMERA name=camera cammetaonvifcombiner name=combiner
//     camera. ! rtph264depay ! h264parse ! combiner.sink
//     camera. ! combiner.meta_sink
//     combiner. ! fakesink
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(cammetaonvifcombiner);
