// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/src/branch.h"

#include <gst/base/gstbasesink.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "support/owners.h"
#include "support/stock_elements.h"

namespace cammeta {
namespace {

// This bounds a walk in a pipeline that has a loop, or is relinked meanwhile.
constexpr unsigned most_pads_on_a_path = 64;

using Pads = std::vector<ObjectPtr<GstPad>>;

Pads pads_linked_inside(GstPad* pad) {
  Pads pads;
  const auto collect = [](GstPad* linked, gpointer list) -> gboolean {
    static_cast<Pads*>(list)->emplace_back(GST_PAD(gst_object_ref(linked)));
    return FALSE;
  };
  gst_pad_forward(pad, collect, &pads);
  return pads;
}

// All that lies downstream of some source pads.
struct Branch {
  explicit Branch(GstElement* source) {
    const auto visit = [](GstElement* /*source*/, GstPad* pad, gpointer self) -> gboolean {
      if (gst_pad_is_linked(pad)) static_cast<Branch*>(self)->follow(pad);
      return TRUE;
    };
    gst_element_foreach_src_pad(source, visit, this);
  }

  void follow(GstPad* source_pad, bool is_in_sink = false, unsigned depth = 0) {
    const ObjectPtr<GstPad> peer(depth < most_pads_on_a_path ? gst_pad_get_peer(source_pad)
                                                             : nullptr);
    ObjectPtr<GstElement> element(peer ? gst_pad_get_parent_element(peer.get()) : nullptr);
    if (GST_IS_BASE_SINK(element.get())) return sinks.push_back(std::move(element));
    is_in_sink |= element && GST_OBJECT_FLAG_IS_SET(element.get(), GST_ELEMENT_FLAG_SINK);
    if (element) filters.push_back(std::move(element));
    const Pads next = peer ? pads_linked_inside(peer.get()) : Pads();
    has_loose_end |= next.empty() && !is_in_sink;
    for (const ObjectPtr<GstPad>& pad : next) follow(pad.get(), is_in_sink, depth + 1);
  }

  std::vector<ObjectPtr<GstElement>> filters;
  std::vector<ObjectPtr<GstElement>> sinks;
  // A path ends before it reaches a sink, as it does in a decodebin that has had no data.
  bool has_loose_end = false;
};

// Whether a path upstream from the pad ends at a sink pad that is not linked yet.
bool waits_for_link(GstPad* sink_pad, unsigned depth = 0) {
  const ObjectPtr<GstPad> peer(gst_pad_get_peer(sink_pad));
  if (!peer) return true;
  return depth < most_pads_on_a_path &&
         std::ranges::any_of(pads_linked_inside(peer.get()),
                             [&](const auto& pad) { return waits_for_link(pad.get(), depth + 1); });
}

ObjectPtr<GstElement> pipeline_of(GstElement* element) {
  ObjectPtr<GstElement> top(GST_ELEMENT(gst_object_ref(element)));
  while (GstObject* parent = gst_object_get_parent(GST_OBJECT(top.get()))) {
    top.reset(GST_ELEMENT(parent));
  }
  return top;
}

bool is_prerolling(GstElement* element) {
  return gst_element_get_state(element, nullptr, nullptr, 0) == GST_STATE_CHANGE_ASYNC;
}

// A sink holds its first gap until every other sink has had one, so each needs a thread of its own.
void release_sink(GstElement* sink) {
  const auto send_gap = [](GstElement* element, gpointer /*data*/) {
    if (is_prerolling(element)) {
      gst_pad_send_event(GST_BASE_SINK_PAD(element), gst_event_new_gap(0, 0));
    }
  };
  if (is_prerolling(sink)) gst_element_call_async(sink, send_gap, nullptr, nullptr);
}

// decodebin holds up the pipeline until it has found its decoders, and no gap can tell it that none
// are needed yet. This is the message that it would send itself. With `async-handling` in its
// place, the pipeline would poll decodebin in a busy loop.
void release_decodebin(GstElement* element) {
  if (!waits_for_data_to_change_state(GST_OBJECT(element)) || !is_prerolling(element)) return;
  GST_BIN_GET_CLASS(element)->handle_message(
      GST_BIN(element), gst_message_new_async_done(GST_OBJECT(element), GST_CLOCK_TIME_NONE));
}

// The sink of `cammetasrc ! decodebin3 ! videoconvert ! autovideosink` is not linked to the source
// until there is a picture. So the sinks that nothing feeds are taken for the rest of the branch.
void release_unfed_sinks(GstElement* source) {
  const Owned<GstIterator, gst_iterator_free> all(
      gst_bin_iterate_recurse(GST_BIN(pipeline_of(source).get())));
  const auto visit = [](const GValue* item, gpointer /*data*/) {
    auto* element = GST_ELEMENT(g_value_get_object(item));
    if (GST_IS_BASE_SINK(element) && waits_for_link(GST_BASE_SINK_PAD(element))) {
      release_sink(element);
    }
  };
  gst_iterator_foreach(all.get(), visit, nullptr);
}

}  // namespace

bool pipeline_is_prerolling(GstElement* element) {
  return is_prerolling(pipeline_of(element).get());
}

void release_branch_from_preroll(GstElement* source, bool has_unlinked_track) {
  const auto release = [](GstElement* element, gpointer unlinked) {
    const Branch branch(element);
    for (const ObjectPtr<GstElement>& filter : branch.filters) release_decodebin(filter.get());
    for (const ObjectPtr<GstElement>& sink : branch.sinks) release_sink(sink.get());
    if (unlinked || branch.has_loose_end) release_unfed_sinks(element);
  };
  gst_element_call_async(source, release, GINT_TO_POINTER(has_unlinked_track), nullptr);
}

void configure_branch_latency(GstElement* source) {
  const auto configure = [](GstElement* element, gpointer /*data*/) {
    const Branch branch(element);
    GstClockTime latency = 0;
    for (const ObjectPtr<GstElement>& sink : branch.sinks) {
      const QueryPtr query(gst_query_new_latency());
      // A sink cannot say until it has prerolled, and the pipeline then asks by itself.
      if (!gst_element_query(sink.get(), query.get())) return;
      GstClockTime least = 0;
      gst_query_parse_latency(query.get(), nullptr, &least, nullptr);
      latency = std::max(latency, least);
    }
    if (branch.sinks.empty()) return;
    for (const ObjectPtr<GstElement>& sink : branch.sinks) {
      gst_element_send_event(sink.get(), gst_event_new_latency(latency));
    }
    gst_element_post_message(element, gst_message_new_latency(GST_OBJECT(element)));
  };
  gst_element_call_async(source, configure, nullptr, nullptr);
}

}  // namespace cammeta
