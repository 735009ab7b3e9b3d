// SPDX-License-Identifier: LGPL-2.1-or-later

#include "support/stock_elements.h"

#include <string_view>

#include "support/owners.h"

namespace cammeta {
namespace {

// These bound a walk along the pipeline, whose pads may be relinked while it goes on.
constexpr int most_pads_upstream = 256;
constexpr unsigned most_pads_downstream = 16;

// Empty for anything but an element that a factory has made.
std::string_view factory_name_of(GstObject* object) {
  GstElementFactory* factory =
      GST_IS_ELEMENT(object) ? gst_element_get_factory(GST_ELEMENT(object)) : nullptr;
  return factory ? GST_OBJECT_NAME(factory) : "";
}

std::string_view factory_name_of_parent(GstObject* child) {
  return factory_name_of(ObjectPtr<GstObject>(gst_object_get_parent(child)).get());
}

bool carries_raw_video(GstPad* pad) {
  const CapsPtr caps(gst_pad_get_current_caps(pad));
  return caps && gst_structure_has_name(gst_caps_get_structure(caps.get(), 0), "video/x-raw");
}

// The pad on the other side of an element or a ghost pad.
ObjectPtr<GstPad> inner_neighbour(GstPad* pad) {
  const Owned<GstIterator, gst_iterator_free> links(gst_pad_iterate_internal_links(pad));
  GValue item = G_VALUE_INIT;
  if (!links || gst_iterator_next(links.get(), &item) != GST_ITERATOR_OK) return nullptr;
  ObjectPtr<GstPad> neighbour(GST_PAD(g_value_dup_object(&item)));
  g_value_unset(&item);
  return neighbour;
}

gboolean reaches_mp4_muxer(GstPad* source_pad, gpointer hops_left) {
  const ObjectPtr<GstPad> peer(gst_pad_get_peer(source_pad));
  if (!peer || GPOINTER_TO_UINT(hops_left) == 0) return FALSE;
  if (std::string_view(G_OBJECT_TYPE_NAME(peer.get())) == "GstQTMuxPad") return TRUE;
  return gst_pad_forward(peer.get(), reaches_mp4_muxer,
                         GUINT_TO_POINTER(GPOINTER_TO_UINT(hops_left) - 1));
}

}  // namespace

bool has_mpeg4videoparse_upstream(GstPad* sink_pad) {
  ObjectPtr<GstPad> source(gst_pad_get_peer(sink_pad));
  for (int hops = 0; source && hops < most_pads_upstream; ++hops) {
    const std::string_view name = factory_name_of_parent(GST_OBJECT(source.get()));
    if (name == "mpeg4videoparse") return true;
    // The metadata was written or re-encoded here, so what lies further upstream cannot harm it.
    if (name == "cammetainsert" || carries_raw_video(source.get())) return false;
    const ObjectPtr<GstPad> sink = inner_neighbour(source.get());
    source.reset(sink ? gst_pad_get_peer(sink.get()) : nullptr);
  }
  return false;
}

bool leads_to_mp4_muxer(GstPad* source_pad) {
  return reaches_mp4_muxer(source_pad, GUINT_TO_POINTER(most_pads_downstream));
}

bool is_mp4_demuxer(GstObject* object) { return factory_name_of(object) == "qtdemux"; }

bool waits_for_data_to_change_state(GstObject* bin) { return factory_name_of(bin) == "decodebin"; }

bool misses_pads_added_later(GstObject* bin) {
  const std::string_view name = factory_name_of(bin);
  return name == "uridecodebin" || name == "urisourcebin";
}

bool is_in_decodebin(GstElement* demuxer) {
  return factory_name_of_parent(GST_OBJECT(demuxer)) == "decodebin";
}

bool is_in_parsebin(GstElement* demuxer) {
  return factory_name_of_parent(GST_OBJECT(demuxer)) == "parsebin";
}

}  // namespace cammeta
