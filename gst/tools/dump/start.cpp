// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/start.h"

#include <gst/gst.h>

#include <mutex>

#include "config.h"
#include "elements/register.h"
#include "support/owners.h"

namespace cammeta::dump {
namespace {

void register_own_elements() {
  // Without its helper process, GStreamer loads the plugins that it scans. An installed copy of
  // ours has then taken the names of the types.
  const ObjectPtr<GstPlugin> installed(gst_registry_find_plugin(gst_registry_get(), PACKAGE));
  if (installed && gst_plugin_is_loaded(installed.get())) return;
  if (installed) gst_registry_remove_plugin(gst_registry_get(), installed.get());
  gst_plugin_register_static(GST_VERSION_MAJOR, GST_VERSION_MINOR, PACKAGE, plugin_description,
                             register_elements, VERSION, "LGPL", PACKAGE, PACKAGE, PACKAGE_ORIGIN);
}

}  // namespace

void start_gstreamer() {
  static std::once_flag is_started;
  std::call_once(is_started, [] {
    gst_init(nullptr, nullptr);
    register_own_elements();
  });
}

}  // namespace cammeta::dump
