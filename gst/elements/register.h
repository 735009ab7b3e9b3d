// SPDX-License-Identifier: LGPL-2.1-or-later
// What the plugin consists of. cammeta-dump links it too, and so needs no plugin file.
#pragma once

#include <gst/gst.h>

namespace cammeta {

inline constexpr const char* plugin_description =
    "Reads the clock, motion windows and alarms that IP cameras put in their video";

gboolean register_elements(GstPlugin* plugin);

}  // namespace cammeta
