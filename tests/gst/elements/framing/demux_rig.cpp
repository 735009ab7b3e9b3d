// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tests/gst/elements/framing/demux_rig.h"

#include <gtest/gtest.h>

namespace cammeta {
namespace {

GstStaticPadTemplate any_sink =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);

Collector& collector_of(GstPad* pad) {
  return *static_cast<Collector*>(gst_pad_get_element_private(pad));
}

GstFlowReturn collect_buffer(GstPad* pad, GstObject* /*parent*/, GstBuffer* buffer) {
  collector_of(pad).buffers.emplace_back(buffer);
  return collector_of(pad).flow;
}

gboolean collect_event(GstPad* pad, GstObject* /*parent*/, GstEvent* event) {
  collector_of(pad).events.emplace_back(event);
  return TRUE;
}

void count(GstElement* /*element*/, int* counter) { ++*counter; }

}  // namespace

std::vector<GstEvent*> Collector::events_of(GstEventType type) const {
  std::vector<GstEvent*> found;
  for (const EventPtr& event : events) {
    if (GST_EVENT_TYPE(event.get()) == type) found.push_back(event.get());
  }
  return found;
}

GstCaps* Collector::caps() const {
  GstCaps* last = nullptr;
  for (GstEvent* event : events_of(GST_EVENT_CAPS)) gst_event_parse_caps(event, &last);
  return last;
}

std::vector<std::size_t> Collector::flagged(GstBufferFlags flag) const {
  std::vector<std::size_t> indices;
  for (std::size_t i = 0; i < buffers.size(); ++i) {
    if (GST_BUFFER_FLAG_IS_SET(buffers[i].get(), flag)) indices.push_back(i);
  }
  return indices;
}

DemuxRig::DemuxRig(const std::string& properties)
    : element_(GST_ELEMENT(
          gst_object_ref_sink(gst_parse_launch(("vivotekdemux " + properties).c_str(), nullptr)))),
      sink_pad_(gst_element_get_static_pad(element(), "sink")) {
  ObjectPtr<GstBus> bus(gst_bus_new());
  gst_element_set_bus(element(), bus.get());
  messages = MessageLog(std::move(bus));
  g_signal_connect(element(), "pad-added", G_CALLBACK(on_pad_added), this);
  g_signal_connect(element(), "no-more-pads", G_CALLBACK(count), &no_more_pads);
  start();
}

DemuxRig::~DemuxRig() {
  gst_element_set_state(element(), GST_STATE_NULL);
  gst_element_set_bus(element(), nullptr);
}

void DemuxRig::start() {
  gst_element_set_state(element(), GST_STATE_PLAYING);
  send(gst_event_new_stream_start("camera"));
  send_segment();
}

void DemuxRig::on_pad_added(GstElement* /*element*/, GstPad* pad, DemuxRig* rig) {
  const std::string name = GST_PAD_NAME(pad);
  Collector& collector = name.starts_with("video") ? rig->video : rig->audio;
  collector.pad_name = name;
  EXPECT_TRUE(gst_pad_has_current_caps(pad));
  if (!collector.wanted) return;
  GstPad* sink = GST_PAD(gst_object_ref_sink(gst_pad_new_from_static_template(&any_sink, nullptr)));
  collector.pad.reset(sink);
  gst_pad_set_element_private(sink, &collector);
  gst_pad_set_chain_function(sink, collect_buffer);
  gst_pad_set_event_function(sink, collect_event);
  gst_pad_set_active(sink, TRUE);
  gst_pad_link(pad, sink);
}

GstFlowReturn DemuxRig::push(Bytes chunk, GstClockTime arrival) {
  return gst_pad_chain(sink_pad_.get(), make_buffer(chunk, arrival).release());
}

void DemuxRig::push_all(const Chunks& chunks) {
  for (const ByteVector& chunk : chunks) ASSERT_EQ(push(chunk), GST_FLOW_OK);
}

void DemuxRig::send(GstEvent* event) { gst_pad_send_event(sink_pad_.get(), event); }

void DemuxRig::send_segment() {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_BYTES);
  send(gst_event_new_segment(&segment));
}

}  // namespace cammeta
