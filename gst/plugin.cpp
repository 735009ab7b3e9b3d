// SPDX-License-Identifier: LGPL-2.1-or-later

#include <gst/gst.h>

#include "config.h"
#include "elements/register.h"

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, cammeta, cammeta::plugin_description,
                  cammeta::register_elements, VERSION, "LGPL", PACKAGE, PACKAGE_ORIGIN)
