// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/plugin_loader.h"

#include <filesystem>

#include "support/owners.h"
#include "tools/install_folders.h"

namespace cammeta::dump {
namespace {

namespace fs = std::filesystem;

// Relative to the program, so that a prefix can be moved.
fs::path own_plugin() {
  constexpr const char* name = "libgstcammeta.so";
  std::error_code error;
  const fs::path folder = fs::read_symlink("/proc/self/exe", error).parent_path();
  if (error) return fs::path(CAMMETA_PLUGIN_DIR) / name;
  if (folder.native().ends_with("/gst/tools")) return folder.parent_path() / name;
  const fs::path from_program = fs::path(CAMMETA_PLUGIN_DIR).lexically_relative(CAMMETA_BIN_DIR);
  return (folder / from_program / name).lexically_normal();
}

}  // namespace

std::string load_plugin() {
  const fs::path path = own_plugin();
  if (!g_file_test(path.c_str(), G_FILE_TEST_EXISTS)) {
    if (ObjectPtr<GstPlugin>(gst_plugin_load_by_name("cammeta"))) return {};
    return "The cammeta plugin is neither at " + path.native() +
           " nor known to GStreamer. Set GST_PLUGIN_PATH to the folder that holds it.";
  }

  // Another copy would register the same types again, so GStreamer must forget it first.
  if (const ObjectPtr<GstPlugin> known{gst_registry_find_plugin(gst_registry_get(), "cammeta")}) {
    // A scan without the helper process has loaded it already.
    if (gst_plugin_is_loaded(known.get())) return {};
    gst_registry_remove_plugin(gst_registry_get(), known.get());
  }
  GError* error = nullptr;
  if (ObjectPtr<GstPlugin>(gst_plugin_load_file(path.c_str(), &error))) return {};
  return "Cannot load " + path.native() + ": " + (error ? ErrorPtr(error)->message : "no reason");
}

}  // namespace cammeta::dump
