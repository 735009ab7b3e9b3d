// SPDX-License-Identifier: LGPL-2.1-or-later
// extract-feed CAPS EMIT TEXT RECORD...
// Prints what cammetaextract makes of records that are written as a structure's fields, a second
// apart. `@` as a string's value stands for TEXT, which may be any bytes.

#include <iostream>
#include <span>

#include "meta/meta.h"
#include "support/field_name.h"
#include "tests/support/harness.h"

using namespace cammeta;

// NOLINTNEXTLINE(bugprone-exception-escape): that fails the test, as it should.
int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  const Owned<GstHarness, gst_harness_teardown> harness(
      gst_harness_new_with_padnames("cammetaextract", "sink", "meta_src"));
  gst_util_set_object_arg(G_OBJECT(harness->element), "emit", argv[2]);
  gst_harness_set_sink_caps_str(harness.get(), argv[1]);
  gst_harness_set_src_caps_str(harness.get(), "application/x-anything");

  GstClockTime pts = 0;
  for (const char* fields : std::span(argv + 4, argv + argc)) {
    const StructurePtr record(gst_structure_new_from_string((std::string("r,") + fields).c_str()));
    BufferPtr buffer = make_buffer({}, pts, GST_SECOND);
    pts += GST_SECOND;
    GstStructure* meta =
        gst_custom_meta_get_structure(gst_buffer_add_custom_meta(buffer.get(), meta_name));
    for_each_field(record.get(), [&](const Name& name, const GValue* value) {
      name.set(meta, value);
      if (G_VALUE_HOLDS_STRING(value) && std::string_view(g_value_get_string(value)) == "@") {
        // In place, since GstStructure's setters may refuse text that is not UTF-8.
        g_value_set_string(const_cast<GValue*>(name.find(meta)), argv[3]);
      }
    });
    if (gst_harness_push(harness.get(), buffer.release()) != GST_FLOW_OK) return 1;
    while (const BufferPtr out{gst_harness_try_pull(harness.get())}) {
      std::cout << as_text(bytes_of(out.get()));
    }
  }
  return 0;
}
