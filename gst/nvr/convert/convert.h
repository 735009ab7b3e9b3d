// cammetaconvert: motion windows as GStreamer's own region and analytics metas.
#pragma once

#include <gst/base/gstbasetransform.h>

G_DECLARE_FINAL_TYPE(GstCamMetaConvert, gst_cam_meta_convert, GST, CAM_META_CONVERT,
                     GstBaseTransform)
GST_ELEMENT_REGISTER_DECLARE(cammetaconvert);
