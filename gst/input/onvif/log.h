// SPDX-License-Identifier: LGPL-2.1-or-later
// The debug category of the ONVIF client, which belongs to no one element.
#pragma once

#include <gst/gst.h>

namespace cammeta::onvif {

inline GstDebugCategory* client_category() {
  static GstDebugCategory* const category = [] {
    GstDebugCategory* made = nullptr;
    GST_DEBUG_CATEGORY_INIT(made, "cammetaonvif", 0, "The ONVIF client");
    return made;
  }();
  return category;
}

#define CAMMETA_ONVIF_DEBUG(...) GST_CAT_DEBUG(client_category(), __VA_ARGS__)
#define CAMMETA_ONVIF_LOG(...) GST_CAT_LOG(client_category(), __VA_ARGS__)

}  // namespace cammeta::onvif
