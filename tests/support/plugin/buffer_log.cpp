// SPDX-License-Identifier: LGPL-2.1-or-later
// A sink that prints a JSON line for each buffer, as observer.py does. A probe in Python cannot
// keep up with many cameras.

#include "buffer_log.h"

#include <gst/base/gstbasesink.h>

#include <sstream>

#include "meta/json.h"
#include "meta/meta.h"

struct GstBufferLog {
  GstBaseSink parent;
};

struct GstBufferLogClass {
  GstBaseSinkClass parent_class;
};

G_DEFINE_TYPE(GstBufferLog, gst_buffer_log, GST_TYPE_BASE_SINK)

namespace cammeta {
namespace {

GstStaticPadTemplate any_sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);

GstFlowReturn print_buffer(GstBaseSink* sink, GstBuffer* buffer) {
  std::string record;
  if (const GstStructure* found = find_meta(buffer)) append_json(record, found);
  std::ostringstream line;
  line << std::boolalpha << R"({"kind":"buffer","sink":")" << GST_OBJECT_NAME(sink) << R"(","pts":)"
       << GST_BUFFER_PTS(buffer) << R"(,"key":)"
       << !GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT) << R"(,"record":)"
       << (record.empty() ? "{}" : record) << "}\n";
  g_print("%s", line.str().c_str());
  return GST_FLOW_OK;
}

}  // namespace
}  // namespace cammeta

static void gst_buffer_log_class_init(GstBufferLogClass* log_class) {
  GstElementClass* element_class = GST_ELEMENT_CLASS(log_class);
  gst_element_class_add_static_pad_template(element_class, &cammeta::any_sink_template);
  gst_element_class_set_static_metadata(element_class, "Buffer log", "Sink",
                                        "Describes each buffer on standard output", "cammeta");
  log_class->parent_class.render = cammeta::print_buffer;
}

static void gst_buffer_log_init(GstBufferLog* self) {
  gst_base_sink_set_sync(&self->parent, FALSE);
  gst_base_sink_set_async_enabled(&self->parent, FALSE);
}
