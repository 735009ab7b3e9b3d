// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/parse/parse_element.h"

#include <utility>

#include "support/stock_elements.h"

namespace cammeta {

GType base_parse_type() {
  static const GType type = [] {
    const GType registered = g_type_register_static_simple(
        GST_TYPE_ELEMENT, "GstCamMetaBaseParse", sizeof(GstElementClass), nullptr,
        sizeof(GstElement), nullptr, G_TYPE_FLAG_ABSTRACT);
    gst_type_mark_as_plugin_api(registered, static_cast<GstPluginAPIFlags>(0));
    return registered;
  }();
  return type;
}

ElementDescription ParseElement::describe(ParseVariant& variant) {
  CarrierSet carriers;
  for (const Vendor* vendor : variant.vendors) carriers.add(vendor->reads);
  const std::string caps = caps_text_of(carriers);
  return {.name = variant.name,
          .long_name = variant.long_name,
          .classification = "Codec/Parser",
          .description = variant.description,
          .debug_category = &variant.debug_category,
          .pads = {{"sink", GST_PAD_SINK, GST_PAD_ALWAYS, caps},
                   {"src", GST_PAD_SRC, GST_PAD_ALWAYS, caps}},
          .properties = Settings::properties<&ParseElement::settings_>(variant.vendors)};
}

ParseElement::ParseElement(GstElement* element, const ParseVariant& variant)
    : ElementState(element),
      notices_(element, variant.debug_category),
      sink_pad_(add_pad("sink")),
      source_pad_(add_pad("src")),
      reader_(variant.vendors),
      publisher_(notices_, settings_, variant.vendors),
      frames_(reader_, publisher_),
      packets_(reader_, publisher_) {
  reader_.set_observer(&publisher_);
  for (GstPad* pad : {sink_pad_, source_pad_}) {
    GST_PAD_SET_PROXY_CAPS(pad);
    GST_PAD_SET_PROXY_ALLOCATION(pad);
    // This accepts caps that leave a field out, such as the alignment.
    GST_PAD_SET_ACCEPT_INTERSECT(pad);
  }
  gst_pad_set_chain_function(sink_pad_, pad_function<&ParseElement::chain>);
  gst_pad_set_chain_list_function(sink_pad_, pad_function<&ParseElement::chain_list>);
  gst_pad_set_event_function(sink_pad_, pad_function<&ParseElement::sink_event>);
  gst_pad_set_query_function(sink_pad_, pad_function<&ParseElement::sink_query>);
}

GstStateChangeReturn ParseElement::change_state(GstStateChange transition) {
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
    publisher_.start();
    warned_about_caps_ = false;
    warned_about_mpeg4videoparse_ = false;
  }
  const GstStateChangeReturn result = change_parent_state(transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
    forget_records();
    publisher_.stop();
    format_.reset();
    caps_.reset();
  }
  return result;
}

GstFlowReturn ParseElement::chain(GstBuffer* buffer) {
  if (const Stamp stamp = process(buffer)) {
    // If the buffer is shared, this copies its header but not its memory.
    buffer = gst_buffer_make_writable(buffer);
    stamp.attach_to(buffer);
  }
  return gst_pad_push(source_pad_, buffer);
}

GstFlowReturn ParseElement::chain_list(GstBufferList* list) {
  const guint length = gst_buffer_list_length(list);
  for (guint i = 0; i < length; ++i) {
    if (const Stamp stamp = process(gst_buffer_list_get(list, i))) {
      list = gst_buffer_list_make_writable(list);
      stamp.attach_to(gst_buffer_list_get_writable(list, i));
    }
  }
  return gst_pad_push_list(source_pad_, list);
}

gboolean ParseElement::sink_event(GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) {
    GstCaps* caps = nullptr;
    gst_event_parse_caps(event, &caps);
    set_caps(caps);
  } else if (GST_EVENT_IS_SERIALIZED(event)) {
    // A frame's message must be posted before the reset that these events cause.
    const GstEventType type = GST_EVENT_TYPE(event);
    if (type == GST_EVENT_EOS || type == GST_EVENT_STREAM_START || type == GST_EVENT_FLUSH_STOP) {
      packets_.finish_frame();
    }
    if (publisher_.handle_event(event)) forget_records();
  }
  return gst_pad_event_default(sink_pad_, GST_OBJECT(element()), event);
}

gboolean ParseElement::sink_query(GstQuery* query) {
  return publisher_.handle_query(query) ||
         gst_pad_query_default(sink_pad_, GST_OBJECT(element()), query);
}

Stamp ParseElement::process(GstBuffer* buffer) {
  if (format_) {
    return format_->is_rtp() ? packets_.process(buffer, format_->codec)
                             : frames_.process(buffer, *format_);
  }
  if (!std::exchange(warned_about_caps_, true)) {
    notices_.warn(GST_STREAM_ERROR_FORMAT,
                  "The stream has no caps, so no metadata is read. Put a demuxer, depayloader or "
                  "parser ahead of this element.");
  }
  return {};
}

void ParseElement::set_caps(GstCaps* caps) {
  if (caps_ && gst_caps_is_equal(caps, caps_.get())) return;
  caps_.reset(gst_caps_ref(caps));
  format_ = stream_format_of(caps);
  frames_.reset();
  packets_.forget_frame();
  if (!format_) return;

  CAMMETA_DEBUG(notices_, "looking for %s in %" GST_PTR_FORMAT,
                carrier_name(format_->frame.carrier).data(), caps);
  publisher_.set_format(format_->frame.carrier, format_->frame_duration);
  if (format_->frame.carrier == Carrier::mpeg4_user_data && !warned_about_mpeg4videoparse_ &&
      has_mpeg4videoparse_upstream(sink_pad_)) {
    warned_about_mpeg4videoparse_ = true;
    notices_.warn(GST_STREAM_ERROR_FORMAT,
                  "mpeg4videoparse, upstream of this element, deletes the metadata of all but key "
                  "frames. Put this element ahead of it, right after the depayloader or demuxer; "
                  "for a raw stream, use cammetam4vparse in its place.");
  }
}

void ParseElement::forget_records() {
  frames_.reset();
  packets_.reset();
}

}  // namespace cammeta
