#include "parse/base_parse.h"
#include "parse/elements.h"
#include "vendors.h"

struct GstCamMetaParse : GstCamMetaBaseParse {};
struct GstCamMetaParseClass : GstCamMetaBaseParseClass {};

G_DEFINE_TYPE(GstCamMetaParse, gst_cam_meta_parse, GST_TYPE_CAM_META_BASE_PARSE)
GST_ELEMENT_REGISTER_DEFINE(cammetaparse, "cammetaparse", GST_RANK_NONE,
                            gst_cam_meta_parse_get_type());

static void gst_cam_meta_parse_class_init(GstCamMetaParseClass* parse_class) {
  cammeta::set_up_parse_class(
      parse_class, {.name = "cammetaparse",
                    .long_name = "Camera metadata parser",
                    .description = "Reads the clock, motion windows, alarms and position that a "
                                   "camera of any known maker puts in its video",
                    .vendors = cammeta::all_vendors()});
}

static void gst_cam_meta_parse_init(GstCamMetaParse* /*self*/) {}
