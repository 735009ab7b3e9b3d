// cammetaextract: gives the records as a stream of their own, in JSON Lines or ONVIF XML.
#pragma once

#include <gst/gst.h>

G_DECLARE_FINAL_TYPE(GstCamMetaExtract, gst_cam_meta_extract, GST, CAM_META_EXTRACT, GstElement)
GST_ELEMENT_REGISTER_DECLARE(cammetaextract);
