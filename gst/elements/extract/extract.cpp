// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/extract/extract.h"

#include <gst/base/gstflowcombiner.h>

#include <atomic>

#include "elements/extract/side_stream.h"
#include "support/element.h"
#include "support/single_pad.h"

namespace cammeta::extract {
namespace {

GstDebugCategory* extract_debug = nullptr;

struct ExtractOptions {
  Emit emit = Emit::record;
};

class Extract : public ElementState<> {
 public:
  static constexpr const char* type_name = "GstCamMetaExtract";
  static ElementDescription describe();
  explicit Extract(GstElement* element);

  GstStateChangeReturn change_state(GstStateChange transition);

 private:
  GstFlowReturn take_buffer(GstBuffer* buffer);
  GstFlowReturn take_list(GstBufferList* list);
  gboolean take_event(GstEvent* event);
  gboolean take_upstream_event(GstPad* pad, GstEvent* event);
  // Caps and allocation queries concern the video alone.
  GstIterator* video_link() { return iterate_single_pad(src_); }
  GstFlowReturn combine(GstFlowReturn side, GstFlowReturn video);

  Guarded<ExtractOptions> options_;
  GstPad* sink_ = add_pad("sink");
  GstPad* src_ = add_pad("src");
  GstPad* meta_src_ = add_pad("meta_src");
  SideStream side_{meta_src_, Notices(element(), extract_debug)};
  Owned<GstFlowCombiner, gst_flow_combiner_free> flows_{gst_flow_combiner_new()};
  // A pipeline sends a seek through each of its sinks, and it must go upstream only once.
  std::atomic<guint32> last_seek_ = GST_SEQNUM_INVALID;
};

ElementDescription Extract::describe() {
  static const GEnumValue emit_values[] = {
      {static_cast<gint>(Emit::record), "Every record", "record"},
      {static_cast<gint>(Emit::change), "The first record, and then changes", "change"},
      {static_cast<gint>(Emit::event), "A short line when an alarm begins or ends", "event"},
      {}};
  const auto property = properties_in<&Extract::options_>();
  return {
      .name = "cammetaextract",
      .long_name = "Camera metadata extractor",
      .classification = "Filter/Metadata",
      .description =
          "Passes a stream through, and gives its camera metadata as JSON Lines or ONVIF XML",
      .debug_category = &extract_debug,
      .pads = {{"sink", GST_PAD_SINK, GST_PAD_ALWAYS, "ANY"},
               {"src", GST_PAD_SRC, GST_PAD_ALWAYS, "ANY"},
               {"meta_src", GST_PAD_SRC, GST_PAD_ALWAYS, SideStream::template_caps()}},
      .properties = {property(
          {"emit", "Emit", "What becomes a line of JSON. ONVIF output does not depend on it"},
          &ExtractOptions::emit, enum_type("GstCamMetaExtractEmit", emit_values))},
  };
}

Extract::Extract(GstElement* element) : ElementState(element) {
  gst_pad_set_chain_function(sink_, pad_function<&Extract::take_buffer>);
  gst_pad_set_chain_list_function(sink_, pad_function<&Extract::take_list>);
  gst_pad_set_event_function(sink_, pad_function<&Extract::take_event>);
  gst_pad_set_iterate_internal_links_function(sink_, pad_function<&Extract::video_link>);
  for (GstPad* pad : {sink_, src_}) {
    GST_PAD_SET_PROXY_CAPS(pad);
    GST_PAD_SET_PROXY_ALLOCATION(pad);
  }
  for (GstPad* pad : {src_, meta_src_}) {
    gst_pad_set_event_function(pad, pad_function<&Extract::take_upstream_event>);
    gst_flow_combiner_add_pad(flows_.get(), pad);
  }
}

GstStateChangeReturn Extract::change_state(GstStateChange transition) {
  const GstStateChangeReturn result = change_parent_state(transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
    side_.stop();
    gst_flow_combiner_reset(flows_.get());
    last_seek_ = GST_SEQNUM_INVALID;
  }
  return result;
}

GstFlowReturn Extract::combine(GstFlowReturn side, GstFlowReturn video) {
  // A reader of the records that is being shut down must not stop the video.
  if (side == GST_FLOW_FLUSHING && video != GST_FLOW_NOT_LINKED) side = GST_FLOW_NOT_LINKED;
  gst_flow_combiner_update_pad_flow(flows_.get(), meta_src_, side);
  return gst_flow_combiner_update_pad_flow(flows_.get(), src_, video);
}

// The record goes first, so that a muxer has it by the time that it gets the frame.
GstFlowReturn Extract::take_buffer(GstBuffer* buffer) {
  const GstFlowReturn side = side_.take_buffer(buffer, options_.get().emit);
  return combine(side, gst_pad_push(src_, buffer));
}

GstFlowReturn Extract::take_list(GstBufferList* list) {
  const Emit emit = options_.get().emit;
  GstFlowReturn side = GST_FLOW_OK;
  for (guint i = 0; side == GST_FLOW_OK && i < gst_buffer_list_length(list); ++i) {
    side = side_.take_buffer(gst_buffer_list_get(list, i), emit);
  }
  return combine(side, gst_pad_push_list(src_, list));
}

gboolean Extract::take_event(GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP) gst_flow_combiner_reset(flows_.get());
  side_.take_event(event);
  return gst_pad_push_event(src_, event) || !gst_pad_is_linked(src_);
}

gboolean Extract::take_upstream_event(GstPad* pad, GstEvent* data) {
  EventPtr event(data);
  if (GST_EVENT_TYPE(data) == GST_EVENT_SEEK) {
    const guint32 seqnum = gst_event_get_seqnum(data);
    if (last_seek_ == seqnum) return TRUE;
    if (!gst_pad_push_event(sink_, event.release())) return FALSE;
    last_seek_ = seqnum;
    return TRUE;
  }
  // Whoever reads the records has no say in the video's format or rate.
  const bool is_about_video =
      GST_EVENT_TYPE(data) == GST_EVENT_RECONFIGURE || GST_EVENT_TYPE(data) == GST_EVENT_QOS;
  return (pad == meta_src_ && is_about_video) || gst_pad_push_event(sink_, event.release());
}

}  // namespace
}  // namespace cammeta::extract

GST_ELEMENT_REGISTER_DEFINE(cammetaextract, "cammetaextract", GST_RANK_NONE,
                            cammeta::element_type<cammeta::extract::Extract>());
