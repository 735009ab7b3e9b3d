// cammetatestsrc: a simulated camera.
#pragma once

#include <gst/base/gstpushsrc.h>

G_DECLARE_FINAL_TYPE(GstCamMetaTestSrc, gst_cam_meta_test_src, GST, CAM_META_TEST_SRC, GstPushSrc)
GST_ELEMENT_REGISTER_DECLARE(cammetatestsrc);
