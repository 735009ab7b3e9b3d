#include "parse/base_parse.h"
#include "parse/elements.h"
#include "vendors.h"

struct GstAxisSeiParse : GstCamMetaBaseParse {};
struct GstAxisSeiParseClass : GstCamMetaBaseParseClass {};

G_DEFINE_TYPE(GstAxisSeiParse, gst_axis_sei_parse, GST_TYPE_CAM_META_BASE_PARSE)
GST_ELEMENT_REGISTER_DEFINE(axisseiparse, "axisseiparse", GST_RANK_NONE,
                            gst_axis_sei_parse_get_type());

static void gst_axis_sei_parse_class_init(GstAxisSeiParseClass* parse_class) {
  cammeta::set_up_parse_class(
      parse_class,
      {.name = "axisseiparse",
       .long_name = "Axis metadata parser",
       .description =
           "Reads the clock, motion, inputs and alarms that Axis cameras put in their video",
       .vendors = cammeta::vendor_named("axis")});
}

static void gst_axis_sei_parse_init(GstAxisSeiParse* /*self*/) {}
