#include "parse/base_parse.h"
#include "vendors.h"

struct GstCamMetaVivotekParse : GstCamMetaBaseParse {};
struct GstCamMetaVivotekParseClass : GstCamMetaBaseParseClass {};

G_DEFINE_TYPE(GstCamMetaVivotekParse, gst_cam_meta_vivotek_parse, GST_TYPE_CAM_META_BASE_PARSE)
GST_ELEMENT_REGISTER_DEFINE(vivotekextparse, "vivotekextparse", GST_RANK_NONE,
                            gst_cam_meta_vivotek_parse_get_type());

static void gst_cam_meta_vivotek_parse_class_init(GstCamMetaVivotekParseClass* parse_class) {
  cammeta::set_up_parse_class(parse_class,
                              {.name = "vivotekextparse",
                               .long_name = "Vivotek metadata parser",
                               .description = "Reads the clock, motion windows, ports and alarms "
                                              "that Vivotek cameras put in RTP, JPEG and H.263",
                               .vendors = cammeta::vendor_named("vivotek")});
}

static void gst_cam_meta_vivotek_parse_init(GstCamMetaVivotekParse* /*self*/) {}
