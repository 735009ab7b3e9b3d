// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tests/bench/bare_element.h"

#include <gst/gst.h>

namespace cammeta {
namespace {

void init_class(gpointer element_class, gpointer /*data*/) {
  gst_element_class_set_static_metadata(GST_ELEMENT_CLASS(element_class), "Bare element", "Generic",
                                        "Pushes each buffer on", "cammeta");
}

void init(GTypeInstance* element, gpointer /*element_class*/) {
  GstPad* sink_pad = gst_pad_new("sink", GST_PAD_SINK);
  gst_pad_set_chain_function(sink_pad, [](GstPad*, GstObject* parent, GstBuffer* buffer) {
    return gst_pad_push(GST_PAD_CAST(GST_ELEMENT_CAST(parent)->srcpads->data), buffer);
  });
  gst_element_add_pad(GST_ELEMENT(element), sink_pad);
  gst_element_add_pad(GST_ELEMENT(element), gst_pad_new("src", GST_PAD_SRC));
  GST_PAD_SET_PROXY_CAPS(sink_pad);
}

}  // namespace

const char* register_bare_element() {
  gst_element_register(
      nullptr, "bare", GST_RANK_NONE,
      g_type_register_static_simple(GST_TYPE_ELEMENT, "BareElement", sizeof(GstElementClass),
                                    init_class, sizeof(GstElement), init, GTypeFlags{}));
  return "bare";
}

}  // namespace cammeta
