// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tests/stress/meddling.h"

#include <array>
#include <chrono>
#include <span>

namespace cammeta {
namespace {

struct Setting {
  const char* element;
  const char* property;
  std::array<const char*, 2> values;
};

constexpr Setting settings[] = {
    {"parse", "post-messages", {"true", "false"}},
    {"parse", "message-trigger", {"record", "change"}},
    {"parse", "camera-id", {"a camera with a name too long to be held inline", ""}},
    {"parse", "timezone", {"Europe/Paris", "Asia/Tokyo"}},
    {"parse", "hold-time", {"0", "1000000000"}},
    {"parse", "view", {"<0,0,640,480>", "<8,8,320,240>"}},
    {"parse", "model", {"RZ25", "P5"}},
    {"source", "camera-id", {"a camera with a name too long to be held inline", ""}},
    {"source", "message-trigger", {"record", "change"}},
    {"source", "timezone", {"Europe/Paris", "Asia/Tokyo"}},
    {"combiner", "metadata-latency", {"3000000", "40000000"}},
    {"combiner", "camera-id", {"a camera with a name too long to be held inline", ""}},
    {"insert", "format", {"sony", "native"}},
    {"gate", "pre-roll", {"0", "200000000"}},
    {"gate", "post-roll", {"100000000", "5000000000"}},
    {"gate", "trigger", {"motion", "motion+tamper"}},
    {"gate", "external", {"door", ""}},
    {"clips", "max-size-time", {"0", "200000000"}},
    {"clips", "max-total-bytes", {"0", "20000"}},
    {"clips", "max-age", {"0", "300000000"}},
    {"clips", "on-error", {"stop", "continue"}},
    {"overlay", "view", {"<0,0,640,480>", "<8,8,320,240>"}},
};

// Reads every property, and writes back those that can be written.
void touch_properties(GObject* object) {
  guint count = 0;
  const Owned<GParamSpec*, g_free> specs(
      g_object_class_list_properties(G_OBJECT_GET_CLASS(object), &count));
  for (const GParamSpec* spec : std::span(specs.get(), count)) {
    if (spec->owner_type != G_OBJECT_TYPE(object) || (spec->flags & G_PARAM_READABLE) == 0)
      continue;
    GValue value = G_VALUE_INIT;
    g_object_get_property(object, spec->name, g_value_init(&value, spec->value_type));
    if ((spec->flags & G_PARAM_WRITABLE) != 0) g_object_set_property(object, spec->name, &value);
    g_value_unset(&value);
  }
}

void meddle(const Pipeline& pipeline, const std::stop_token& stop) {
  for (std::size_t turn = 0; !stop.stop_requested(); ++turn) {
    for (const Setting& setting : settings) {
      const auto element = find_element(pipeline, setting.element);
      if (element &&
          g_object_class_find_property(G_OBJECT_GET_CLASS(element.get()), setting.property)) {
        gst_util_set_object_arg(G_OBJECT(element.get()), setting.property,
                                setting.values[turn % 2]);
      }
    }
    for (const char* name : {"camera", "source", "parse", "combiner", "insert", "gate", "clips",
                             "overlay", "convert", "extract"}) {
      if (const auto element = find_element(pipeline, name)) {
        touch_properties(G_OBJECT(element.get()));
      }
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

}  // namespace

ObjectPtr<GstElement> find_element(const Pipeline& pipeline, const char* name) {
  return ObjectPtr<GstElement>(gst_bin_get_by_name(GST_BIN(pipeline.get()), name));
}

std::jthread meddle_with(const Pipeline& pipeline) {
  return std::jthread([&pipeline](const std::stop_token& stop) { meddle(pipeline, stop); });
}

void FrameCounter::watch(GstElement* element) {
  const ObjectPtr<GstPad> pad(gst_element_get_static_pad(element, "sink"));
  // A stronger order would join the threads for ThreadSanitizer, and hide races between them.
  const auto count = [](GstPad* /*pad*/, GstPadProbeInfo* /*info*/, gpointer self) {
    static_cast<FrameCounter*>(self)->count_.fetch_add(1, std::memory_order_relaxed);
    return GST_PAD_PROBE_OK;
  };
  gst_pad_add_probe(
      pad.get(),
      static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_BUFFER_LIST),
      count, this, nullptr);
}

bool FrameCounter::wait_for_more(int count, const std::function<void()>& meanwhile) const {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
  const int goal = count_.load(std::memory_order_relaxed) + count;
  while (count_.load(std::memory_order_relaxed) < goal) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    meanwhile();
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return true;
}

}  // namespace cammeta
