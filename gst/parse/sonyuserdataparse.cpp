#include "parse/base_parse.h"
#include "vendors.h"

struct GstCamMetaSonyParse : GstCamMetaBaseParse {};
struct GstCamMetaSonyParseClass : GstCamMetaBaseParseClass {};

G_DEFINE_TYPE(GstCamMetaSonyParse, gst_cam_meta_sony_parse, GST_TYPE_CAM_META_BASE_PARSE)
GST_ELEMENT_REGISTER_DEFINE(sonyuserdataparse, "sonyuserdataparse", GST_RANK_NONE,
                            gst_cam_meta_sony_parse_get_type());

static void gst_cam_meta_sony_parse_class_init(GstCamMetaSonyParseClass* parse_class) {
  cammeta::set_up_parse_class(
      parse_class,
      {.name = "sonyuserdataparse",
       .long_name = "Sony metadata parser",
       .description =
           "Reads the clock, alarms and PTZ position that Sony cameras put in their video",
       .vendors = cammeta::vendor_named("sony")});
}

static void gst_cam_meta_sony_parse_init(GstCamMetaSonyParse* /*self*/) {}
