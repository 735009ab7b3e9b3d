// SPDX-License-Identifier: LGPL-2.1-or-later

#include "support/element.h"

#include <utility>

#include "support/owners.h"

namespace cammeta {

void detail::apply_description(GstElementClass* klass, ElementDescription description) {
  if (description.debug_category) {
    GST_DEBUG_CATEGORY_INIT(*description.debug_category, description.name, 0,
                            description.long_name);
  }
  gst_element_class_set_static_metadata(klass, description.long_name, description.classification,
                                        description.description, element_author);
  for (const PadDescription& pad : description.pads) {
    const CapsPtr caps(gst_caps_from_string(pad.caps.c_str()));
    GST_MINI_OBJECT_FLAG_SET(caps.get(), GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
    gst_element_class_add_pad_template(
        klass, pad.pad_type == GST_TYPE_PAD
                   ? gst_pad_template_new(pad.name, pad.direction, pad.presence, caps.get())
                   : gst_pad_template_new_with_gtype(pad.name, pad.direction, pad.presence,
                                                     caps.get(), pad.pad_type));
  }
  install_properties(G_OBJECT_CLASS(klass), std::move(description.properties));
}

}  // namespace cammeta
