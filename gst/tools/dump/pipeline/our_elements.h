// SPDX-License-Identifier: LGPL-2.1-or-later
// Tells cammeta's elements from stock ones.
#pragma once

#include <gst/gst.h>

namespace cammeta::dump {

// The elements of gst/input/content are the only ones that come from no factory.
inline bool is_private_element(GstObject* object) {
  return GST_IS_ELEMENT(object) && !gst_element_get_factory(GST_ELEMENT(object));
}

inline bool is_onvif_combiner(GstObject* object) {
  return g_str_equal(G_OBJECT_TYPE_NAME(object), "GstCamMetaOnvifCombiner");
}

// Goes by the plugin, since the elements' names have no common prefix.
inline bool is_ours(GstObject* object) {
  if (!GST_IS_ELEMENT(object)) return false;
  GstElementFactory* factory = gst_element_get_factory(GST_ELEMENT(object));
  return !factory ||
         g_strcmp0(gst_plugin_feature_get_plugin_name(GST_PLUGIN_FEATURE(factory)), "cammeta") == 0;
}

}  // namespace cammeta::dump
