// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/src/downstream_sinks.h"

#include <gst/base/gstbasesink.h>

#include <algorithm>
#include <utility>

#include "support/stock_elements.h"

namespace cammeta {
namespace {

// This bounds the walk in a pipeline that has a loop, or is relinked meanwhile.
constexpr unsigned most_pads_on_a_path = 64;

bool is_prerolling(GstElement* element) {
  return gst_element_get_state(element, nullptr, nullptr, 0) == GST_STATE_CHANGE_ASYNC;
}

// A sink holds its first gap until every other sink has had one, so each needs a thread of its own.
void release(GstElement* sink) {
  const auto send_gap = [](GstElement* element, gpointer /*data*/) {
    if (!is_prerolling(element)) return;
    gst_pad_send_event(GST_BASE_SINK_PAD(element), gst_event_new_gap(0, 0));
  };
  if (GST_IS_BASE_SINK(sink) && is_prerolling(sink)) {
    gst_element_call_async(sink, send_gap, nullptr, nullptr);
  }
}

// decodebin holds up the pipeline until it has found its decoders, and then posts this message.
void release_bin_around(GstElement* child) {
  const ObjectPtr<GstObject> bin(gst_object_get_parent(GST_OBJECT(child)));
  if (bin && waits_for_data_to_change_state(bin.get()) && is_prerolling(GST_ELEMENT(bin.get()))) {
    gst_element_post_message(child, gst_message_new_async_done(bin.get(), GST_CLOCK_TIME_NONE));
  }
}

}  // namespace

DownstreamSinks::DownstreamSinks(const std::vector<GstPad*>& source_pads) {
  for (GstPad* pad : source_pads) {
    if (gst_pad_is_linked(pad)) follow(pad, false, 0);
  }
}

void DownstreamSinks::follow(GstPad* source_pad, bool is_in_sink, unsigned depth) {
  ObjectPtr<GstPad> peer(gst_pad_get_peer(source_pad));
  std::vector<ObjectPtr<GstPad>> next_pads;
  if (peer && depth < most_pads_on_a_path) {
    const ObjectPtr<GstElement> element(gst_pad_get_parent_element(peer.get()));
    if (GST_IS_BASE_SINK(element.get())) return sink_pads_.push_back(std::move(peer));
    is_in_sink |= element && GST_OBJECT_FLAG_IS_SET(element.get(), GST_ELEMENT_FLAG_SINK);
    const auto collect = [](GstPad* pad, gpointer pads) -> gboolean {
      static_cast<decltype(next_pads)*>(pads)->emplace_back(GST_PAD(gst_object_ref(pad)));
      return FALSE;
    };
    gst_pad_forward(peer.get(), collect, &next_pads);
  }
  if (next_pads.empty() && !is_in_sink) {
    ObjectPtr<GstElement> last(gst_pad_get_parent_element(peer ? peer.get() : source_pad));
    if (last) loose_ends_.push_back(std::move(last));
  }
  for (const ObjectPtr<GstPad>& pad : next_pads) follow(pad.get(), is_in_sink, depth + 1);
}

void DownstreamSinks::release_from_preroll(GstBin* pipeline, bool has_unlinked_track) const {
  for (const ObjectPtr<GstElement>& element : loose_ends_) release_bin_around(element.get());
  if (has_unlinked_track || !loose_ends_.empty()) {
    // There is no telling which sinks will be linked to us. A live pipeline needs none to preroll.
    const Owned<GstIterator, gst_iterator_free> all(gst_bin_iterate_recurse(pipeline));
    const auto visit = [](const GValue* item, gpointer /*data*/) {
      release(GST_ELEMENT(g_value_get_object(item)));
    };
    gst_iterator_foreach(all.get(), visit, nullptr);
    return;
  }
  for (const ObjectPtr<GstPad>& pad : sink_pads_) {
    release(ObjectPtr<GstElement>(gst_pad_get_parent_element(pad.get())).get());
  }
}

std::optional<GstClockTime> DownstreamSinks::query_latency() const {
  std::optional<GstClockTime> latency;
  for (const ObjectPtr<GstPad>& pad : sink_pads_) {
    const ObjectPtr<GstElement> sink(gst_pad_get_parent_element(pad.get()));
    const QueryPtr query(gst_query_new_latency());
    if (!sink || !gst_element_query(sink.get(), query.get())) return std::nullopt;
    GstClockTime least = 0;
    gst_query_parse_latency(query.get(), nullptr, &least, nullptr);
    latency = std::max(latency.value_or(0), least);
  }
  return latency;
}

void DownstreamSinks::set_latency(GstClockTime latency) const {
  for (const ObjectPtr<GstPad>& pad : sink_pads_) {
    const ObjectPtr<GstElement> sink(gst_pad_get_parent_element(pad.get()));
    if (sink) gst_element_send_event(sink.get(), gst_event_new_latency(latency));
  }
}

}  // namespace cammeta
