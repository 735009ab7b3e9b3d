// SPDX-License-Identifier: LGPL-2.1-or-later

#include "support/pads.h"

#include <utility>

namespace cammeta {

GstPad* pad_of(GstElement* element, const char* name) {
  GstPad* pad = gst_element_get_static_pad(element, name);
  if (pad) gst_object_unref(pad);
  return pad;
}

void on_pad_added(GstElement* element, std::function<void(GstPad*)> handler) {
  using Handler = std::function<void(GstPad*)>;
  const auto call = +[](GstElement* /*element*/, GstPad* pad, gpointer data) {
    (*static_cast<Handler*>(data))(pad);
  };
  const auto release = [](gpointer data, GClosure* /*closure*/) {
    delete static_cast<Handler*>(data);
  };
  g_signal_connect_data(element, "pad-added", G_CALLBACK(call), new Handler(std::move(handler)),
                        release, {});
}

CapsPtr caps_on(GstPad* pad) {
  CapsPtr caps(gst_pad_get_current_caps(pad));
  return caps ? std::move(caps) : CapsPtr(gst_pad_query_caps(pad, nullptr));
}

std::optional<bool> is_upstream_live(GstPad* sink_pad) {
  const QueryPtr query(gst_query_new_latency());
  if (!gst_pad_peer_query(sink_pad, query.get())) return std::nullopt;
  gboolean is_live = FALSE;
  gst_query_parse_latency(query.get(), &is_live, nullptr, nullptr);
  return is_live != FALSE;
}

}  // namespace cammeta
