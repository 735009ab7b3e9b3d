// cammetaoverlay: draws the record on the picture.
#pragma once

#include <gst/gst.h>

G_DECLARE_FINAL_TYPE(GstCamMetaOverlay, gst_cam_meta_overlay, GST, CAM_META_OVERLAY, GstElement)
GST_ELEMENT_REGISTER_DECLARE(cammetaoverlay);
