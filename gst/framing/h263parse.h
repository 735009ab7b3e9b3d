// vivotekh263parse: from a 3000-series byte stream to standard H.263 and its records.
#pragma once

#include <gst/base/gstbaseparse.h>

G_DECLARE_FINAL_TYPE(GstVivotekH263Parse, gst_vivotek_h263_parse, GST, VIVOTEK_H263_PARSE,
                     GstBaseParse)
GST_ELEMENT_REGISTER_DECLARE(vivotekh263parse);
