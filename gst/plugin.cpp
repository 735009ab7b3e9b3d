#include <gst/gst.h>

#include "config.h"
#include "meta/meta.h"

#define DECLARE(feature) GST_ELEMENT_REGISTER_DECLARE(feature);
CAMMETA_FEATURES(DECLARE)

static gboolean plugin_init(GstPlugin* plugin) {
  cammeta::meta_info();
  gboolean registered = plugin != nullptr;
#define REGISTER(feature) registered &= GST_ELEMENT_REGISTER(feature, plugin);
  CAMMETA_FEATURES(REGISTER)
  return registered;
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, cammeta,
                  "Reads the clock, motion windows and alarms that IP cameras put in their video",
                  plugin_init, VERSION, "LGPL", PACKAGE, "Unknown package origin")
