// SPDX-License-Identifier: LGPL-2.1-or-later
// Elements that have no factory, and that both the plugin and cammeta-dump are built with.
#pragma once

#include <gst/gst.h>

#include "support/element.h"

namespace cammeta {

// Returns a floating reference. A process may hold two copies of the element's code, and a GType's
// name can be registered only once, so the copy that is used first serves both.
template <typename State>
GstElement* new_private_element() {
  const GType registered = g_type_from_name(State::type_name);
  return GST_ELEMENT(g_object_new(registered != 0 ? registered : element_type<State>(), nullptr));
}

}  // namespace cammeta
