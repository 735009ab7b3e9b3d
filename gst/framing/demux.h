// vivotekdemux: from the packets of a 6000-series camera to video, audio and their records.
#pragma once

#include <gst/gst.h>

G_DECLARE_FINAL_TYPE(GstVivotekDemux, gst_vivotek_demux, GST, VIVOTEK_DEMUX, GstElement)
GST_ELEMENT_REGISTER_DECLARE(vivotekdemux);
