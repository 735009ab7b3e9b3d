// cammetagate: lets video through around the camera's alarms.
#pragma once

#include <gst/gst.h>

G_DECLARE_FINAL_TYPE(GstCamMetaGate, gst_cam_meta_gate, GST, CAM_META_GATE, GstElement)
GST_ELEMENT_REGISTER_DECLARE(cammetagate);
