// cammetam4vparse: frames an MPEG-4 byte stream and keeps every byte.
#pragma once

#include <gst/base/gstbaseparse.h>

G_DECLARE_FINAL_TYPE(GstCamMetaM4vParse, gst_cam_meta_m4v_parse, GST, CAM_META_M4V_PARSE,
                     GstBaseParse)
GST_ELEMENT_REGISTER_DECLARE(cammetam4vparse);
