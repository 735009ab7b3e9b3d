#include "parse/base_parse.h"
#include "parse/elements.h"
#include "vendors.h"

struct GstSonyUserDataParse : GstCamMetaBaseParse {};
struct GstSonyUserDataParseClass : GstCamMetaBaseParseClass {};

G_DEFINE_TYPE(GstSonyUserDataParse, gst_sony_user_data_parse, GST_TYPE_CAM_META_BASE_PARSE)
GST_ELEMENT_REGISTER_DEFINE(sonyuserdataparse, "sonyuserdataparse", GST_RANK_NONE,
                            gst_sony_user_data_parse_get_type());

static void gst_sony_user_data_parse_class_init(GstSonyUserDataParseClass* parse_class) {
  cammeta::set_up_parse_class(
      parse_class,
      {.name = "sonyuserdataparse",
       .long_name = "Sony metadata parser",
       .description =
           "Reads the clock, alarms and PTZ position that Sony cameras put in their video",
       .vendors = cammeta::vendor_named("sony")});
}

static void gst_sony_user_data_parse_init(GstSonyUserDataParse* /*self*/) {}
