// cammetaclipsink: writes each of cammetagate's clips to an MP4 file of its own.
#pragma once

#include <gst/gst.h>

G_DECLARE_FINAL_TYPE(GstCamMetaClipSink, gst_cam_meta_clip_sink, GST, CAM_META_CLIP_SINK,
                     GstElement)
GST_ELEMENT_REGISTER_DECLARE(cammetaclipsink);
