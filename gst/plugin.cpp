#include <gst/gst.h>

#include "config.h"
#include "framing/demux.h"
#include "framing/h263parse.h"
#include "framing/m4vparse.h"
#include "framing/typefind.h"
#include "meta/meta.h"
#include "nvr/clipsink/clip_sink.h"
#include "nvr/convert/convert.h"
#include "nvr/extract/extract.h"
#include "nvr/gate/gate.h"
#include "nvr/insert/insert.h"
#include "nvr/overlay/overlay.h"
#include "onvif/combiner.h"
#include "parse/elements.h"
#include "source/src.h"
#include "testsrc/testsrc.h"

static gboolean plugin_init(GstPlugin* plugin) {
  cammeta::meta_info();

  gboolean registered = GST_ELEMENT_REGISTER(cammetasrc, plugin);

  registered &= GST_ELEMENT_REGISTER(axisseiparse, plugin);
  registered &= GST_ELEMENT_REGISTER(sonyuserdataparse, plugin);
  registered &= GST_ELEMENT_REGISTER(vivotekextparse, plugin);
  registered &= GST_ELEMENT_REGISTER(cammetaparse, plugin);

  registered &= GST_ELEMENT_REGISTER(cammetam4vparse, plugin);
  registered &= GST_ELEMENT_REGISTER(vivotekdemux, plugin);
  registered &= GST_ELEMENT_REGISTER(vivotekh263parse, plugin);
  registered &= GST_ELEMENT_REGISTER(vivotek_typefind, plugin);

  registered &= GST_ELEMENT_REGISTER(cammetaclipsink, plugin);
  registered &= GST_ELEMENT_REGISTER(cammetaconvert, plugin);
  registered &= GST_ELEMENT_REGISTER(cammetaextract, plugin);
  registered &= GST_ELEMENT_REGISTER(cammetagate, plugin);
  registered &= GST_ELEMENT_REGISTER(cammetainsert, plugin);
  registered &= GST_ELEMENT_REGISTER(cammetatestsrc, plugin);
#if HAVE_ONVIF
  registered &= GST_ELEMENT_REGISTER(cammetaonvifcombiner, plugin);
#endif
#if HAVE_OVERLAY
  registered &= GST_ELEMENT_REGISTER(cammetaoverlay, plugin);
#endif
  return registered;
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, cammeta,
                  "Reads the clock, motion windows and alarms that IP cameras put in their video",
                  plugin_init, VERSION, "LGPL", PACKAGE, PACKAGE_ORIGIN)
