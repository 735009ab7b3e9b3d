// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tests/gst/elements/gate/rig.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "meta/meta.h"
#include "meta/structure.h"

namespace cammeta {
namespace {

std::string describe(GstPadProbeInfo* info) {
  if ((info->type & GST_PAD_PROBE_TYPE_BUFFER) != 0) {
    return "frame " + std::to_string(GST_BUFFER_OFFSET(info->data));
  }
  GstEvent* event = gst_pad_probe_info_get_event(info);
  if (GST_EVENT_TYPE(event) == GST_EVENT_GAP) {
    GstClockTime start = 0;
    GstClockTime duration = 0;
    gst_event_parse_gap(event, &start, &duration);
    return duration == 0 ? "empty gap" : "gap " + std::to_string(start / frame_time);
  }
  if (GST_EVENT_TYPE(event) != GST_EVENT_CUSTOM_DOWNSTREAM) return GST_EVENT_TYPE_NAME(event);
  return gst_structure_get_name(gst_event_get_structure(event));
}

}  // namespace

Spans spans_of(const std::vector<int>& numbers) {
  Spans spans;
  for (const int number : numbers) {
    if (spans.empty() || spans.back().second + 1 != number) spans.emplace_back(number, number);
    spans.back().second = number;
  }
  return spans;
}

Script motion_in(const Spans& alarms) {
  return [alarms](int number) {
    const auto covers = [&](const Span& span) {
      return number >= span.first && number <= span.second;
    };
    return std::ranges::any_of(alarms, covers) ? "motion=true" : "motion=false";
  };
}

BufferPtr make_frame(int number, const std::string& fields, const ByteVector& bytes) {
  BufferPtr buffer = make_buffer(bytes, number * frame_time, frame_time);
  GST_BUFFER_OFFSET(buffer.get()) = number;
  if (number % gop != 0) GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DELTA_UNIT);
  if (fields.empty()) return buffer;
  const StructurePtr structure(gst_structure_new_from_string(("meta," + fields).c_str()));
  if (!structure) throw std::runtime_error("bad fields: " + fields);
  Record record;
  read_structure(structure.get(), record);
  attach_meta(buffer.get(), record);
  return buffer;
}

std::string seconds(const char* name, double value) {
  return std::string(" ") + name + '=' + std::to_string(std::llround(value * GST_SECOND));
}

bool eventually(const std::function<bool()>& condition) {
  for (int tries = 0; tries < 12000; ++tries) {
    if (condition()) return true;
    g_usleep(5000);
  }
  return false;
}

GstStateChangeReturn settled(const Pipeline& pipeline) {
  return gst_element_get_state(pipeline.get(), nullptr, nullptr, 60 * GST_SECOND);
}

std::string error_of(Pipeline& pipeline) {
  try {
    pipeline.run();
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  return "";
}

GstEvent* offline_event() {
  return gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM,
                              gst_structure_new_empty("cammeta-offline"));
}

Rig::Rig(const std::string& properties, const std::string& caps)
    : Harness("cammetagate" + seconds("pre-roll", 1) + seconds("post-roll", 1) + ' ' + properties,
              caps),
      probe_(gst_pad_add_probe(
          get()->sinkpad, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM,
          [](GstPad*, GstPadProbeInfo* info, gpointer data) {
            auto* rig = static_cast<Rig*>(data);
            const std::scoped_lock lock(rig->mutex_);
            const std::string entry = describe(info);
            // This event is only for the clip sink, whose tests cover it.
            if (entry != "cammeta-camera") rig->log_.push_back(entry);
            return GST_PAD_PROBE_OK;
          },
          this, nullptr)) {
  gst_harness_set_live(get(), FALSE);
}

Rig::~Rig() {
  gst_element_set_state(element(), GST_STATE_NULL);
  gst_pad_remove_probe(get()->sinkpad, probe_);
}

void Rig::feed(int first, int last, const Script& script) {
  for (int number = first; number <= last; ++number) {
    ASSERT_EQ(push(make_frame(number, script(number))), GST_FLOW_OK);
  }
}

const std::vector<BufferPtr>& Rig::buffers() {
  while (BufferPtr buffer = pull()) buffers_.push_back(std::move(buffer));
  return buffers_;
}

std::vector<int> Rig::numbers() {
  std::vector<int> found;
  for (const BufferPtr& buffer : buffers()) found.push_back(static_cast<int>(buffer->offset));
  return found;
}

std::vector<std::string> Rig::states() {
  std::vector<std::string> found;
  for (GstMessage* message : messages().named("cammeta-gate")) {
    const GstStructure* fields = gst_message_get_structure(message);
    gboolean open = FALSE;
    guint64 time = 0;
    EXPECT_TRUE(gst_structure_get_boolean(fields, "open", &open));
    EXPECT_TRUE(gst_structure_get_uint64(fields, "running-time", &time));
    found.push_back((open ? "open " : "close ") + std::to_string(time / frame_time) + ' ' +
                    gst_structure_get_string(fields, "trigger"));
  }
  return found;
}

std::vector<std::string> Rig::log() {
  const std::scoped_lock lock(mutex_);
  return log_;
}

}  // namespace cammeta
