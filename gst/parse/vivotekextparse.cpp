#include "parse/base_parse.h"
#include "parse/elements.h"
#include "vendors.h"

struct GstVivotekExtParse : GstCamMetaBaseParse {};
struct GstVivotekExtParseClass : GstCamMetaBaseParseClass {};

G_DEFINE_TYPE(GstVivotekExtParse, gst_vivotek_ext_parse, GST_TYPE_CAM_META_BASE_PARSE)
GST_ELEMENT_REGISTER_DEFINE(vivotekextparse, "vivotekextparse", GST_RANK_NONE,
                            gst_vivotek_ext_parse_get_type());

static void gst_vivotek_ext_parse_class_init(GstVivotekExtParseClass* parse_class) {
  cammeta::set_up_parse_class(parse_class,
                              {.name = "vivotekextparse",
                               .long_name = "Vivotek metadata parser",
                               .description = "Reads the clock, motion windows, ports and alarms "
                                              "that Vivotek cameras put in RTP, JPEG and H.263",
                               .vendors = cammeta::vendor_named("vivotek")});
}

static void gst_vivotek_ext_parse_init(GstVivotekExtParse* /*self*/) {}
