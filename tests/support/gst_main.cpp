// SPDX-License-Identifier: LGPL-2.1-or-later

#include <gst/gst.h>
#include <gtest/gtest.h>

#include "support/owners.h"

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  testing::InitGoogleTest(&argc, argv);
  // Loaded first, so that the plugin and not the test registers the meta.
  if (!cammeta::ObjectPtr<GstPlugin>(gst_plugin_load_by_name("cammeta"))) {
    g_printerr(
        "The cammeta plugin was not found: run this under `meson test` or `meson devenv`.\n");
    return 1;
  }
  return RUN_ALL_TESTS();
}
