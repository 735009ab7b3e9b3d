// Not a GstBaseTransform, which takes buffer lists apart and costs more than a frame with no
// metadata may.

#include "parse/base_parse.h"

#include <utility>

#include "parse/advice.h"
#include "parse/frame_tracker.h"
#include "parse/packet_tracker.h"
#include "support/properties.h"

namespace cammeta {

class ParseState {
 public:
  ParseState(const Notices& notices, VendorList vendors, GstPad* sink_pad, GstPad* source_pad)
      : notices_(notices),
        sink_pad_(sink_pad),
        source_pad_(source_pad),
        reader_(vendors),
        publisher_(notices, settings, vendors),
        frames_(reader_, publisher_),
        packets_(reader_, publisher_) {}

  void start() {
    publisher_.start();
    warned_about_caps_ = false;
    warned_about_mpeg4videoparse_ = false;
  }

  void stop() {
    publisher_.stop();
    forget_records();
    format_.reset();
    caps_.reset();
  }

  GstFlowReturn chain(GstBuffer* buffer) {
    if (const Stamp stamp = process(buffer)) {
      // Of a shared buffer this copies the header, and not the memory.
      buffer = gst_buffer_make_writable(buffer);
      stamp.attach_to(buffer);
    }
    return gst_pad_push(source_pad_, buffer);
  }

  GstFlowReturn chain(GstBufferList* list) {
    const guint length = gst_buffer_list_length(list);
    for (guint i = 0; i < length; ++i) {
      if (const Stamp stamp = process(gst_buffer_list_get(list, i))) {
        list = gst_buffer_list_make_writable(list);
        stamp.attach_to(gst_buffer_list_get_writable(list, i));
      }
    }
    return gst_pad_push_list(source_pad_, list);
  }

  void handle_event(GstEvent* event) {
    if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(event, &caps);
      set_caps(caps);
    } else if (publisher_.handle_event(event)) {
      forget_records();
    }
  }

  Settings settings;

 private:
  Stamp process(GstBuffer* buffer) {
    if (format_) {
      return format_->is_rtp() ? packets_.process(buffer, format_->codec)
                               : frames_.process(buffer, *format_);
    }
    if (!std::exchange(warned_about_caps_, true)) {
      notices_.warn(GST_STREAM_ERROR_FORMAT,
                    "The stream has no caps, so no metadata is read. Put a demuxer, depayloader "
                    "or parser ahead of this element.");
    }
    return {};
  }

  void set_caps(GstCaps* caps) {
    if (caps_ && gst_caps_is_equal(caps, caps_.get())) return;
    caps_.reset(gst_caps_ref(caps));
    format_ = stream_format_of(caps);
    frames_.reset();
    packets_.forget_frame();
    if (!format_) return;

    publisher_.set_format(format_->frame.carrier, format_->frame_duration);
    if (format_->frame.carrier == Carrier::mpeg4_user_data && !warned_about_mpeg4videoparse_ &&
        has_mpeg4videoparse_upstream(sink_pad_)) {
      warned_about_mpeg4videoparse_ = true;
      notices_.warn(GST_STREAM_ERROR_FORMAT, mpeg4videoparse_advice);
    }
  }

  void forget_records() {
    frames_.reset();
    packets_.reset();
  }

  Notices notices_;
  GstPad* sink_pad_;
  GstPad* source_pad_;
  CapsPtr caps_;
  std::optional<StreamFormat> format_;
  FrameReader reader_;
  Publisher publisher_;
  FrameTracker frames_;
  PacketTracker packets_;
  bool warned_about_caps_ = false;
  bool warned_about_mpeg4videoparse_ = false;
};

}  // namespace cammeta

G_DEFINE_ABSTRACT_TYPE(GstCamMetaBaseParse, gst_cam_meta_base_parse, GST_TYPE_ELEMENT)

namespace {

cammeta::ParseState& state_of(gpointer element) {
  return *static_cast<GstCamMetaBaseParse*>(element)->state;
}

GstFlowReturn chain(GstPad* /*pad*/, GstObject* parent, GstBuffer* buffer) {
  return state_of(parent).chain(buffer);
}

GstFlowReturn chain_list(GstPad* /*pad*/, GstObject* parent, GstBufferList* list) {
  return state_of(parent).chain(list);
}

gboolean sink_event(GstPad* pad, GstObject* parent, GstEvent* event) {
  if (GST_EVENT_IS_SERIALIZED(event)) state_of(parent).handle_event(event);
  return gst_pad_event_default(pad, parent, event);
}

GstPad* new_proxy_pad(GstElement* element, const char* name) {
  GstPad* pad = gst_pad_new_from_template(gst_element_get_pad_template(element, name), name);
  GST_PAD_SET_PROXY_CAPS(pad);
  GST_PAD_SET_PROXY_ALLOCATION(pad);
  // Caps that leave a field out, such as the alignment, will do.
  GST_PAD_SET_ACCEPT_INTERSECT(pad);
  return pad;
}

// The subclass, and so the caps and the vendors, is not yet known in the instance's init.
void constructed(GObject* object) {
  G_OBJECT_CLASS(gst_cam_meta_base_parse_parent_class)->constructed(object);
  GstElement* element = GST_ELEMENT(object);
  const auto* parse_class = reinterpret_cast<GstCamMetaBaseParseClass*>(G_OBJECT_GET_CLASS(object));

  GstPad* sink_pad = new_proxy_pad(element, "sink");
  GstPad* source_pad = new_proxy_pad(element, "src");
  gst_pad_set_chain_function(sink_pad, chain);
  gst_pad_set_chain_list_function(sink_pad, chain_list);
  gst_pad_set_event_function(sink_pad, sink_event);
  reinterpret_cast<GstCamMetaBaseParse*>(object)->state = new cammeta::ParseState(
      {element, parse_class->debug_category}, {parse_class->vendors, parse_class->vendor_count},
      sink_pad, source_pad);
  gst_element_add_pad(element, sink_pad);
  gst_element_add_pad(element, source_pad);
}

void finalize(GObject* object) {
  delete &state_of(object);
  G_OBJECT_CLASS(gst_cam_meta_base_parse_parent_class)->finalize(object);
}

void set_property(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  state_of(object).settings.set(object, id, value, spec);
}

void get_property(GObject* object, guint id, GValue* value, GParamSpec* spec) {
  state_of(object).settings.get(object, id, value, spec);
}

GstStateChangeReturn change_state(GstElement* element, GstStateChange transition) {
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) state_of(element).start();
  const GstStateChangeReturn result =
      GST_ELEMENT_CLASS(gst_cam_meta_base_parse_parent_class)->change_state(element, transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) state_of(element).stop();
  return result;
}

}  // namespace

static void gst_cam_meta_base_parse_class_init(GstCamMetaBaseParseClass* parse_class) {
  G_OBJECT_CLASS(parse_class)->constructed = constructed;
  G_OBJECT_CLASS(parse_class)->finalize = finalize;
  GST_ELEMENT_CLASS(parse_class)->change_state = change_state;
  gst_type_mark_as_plugin_api(GST_TYPE_CAM_META_BASE_PARSE, static_cast<GstPluginAPIFlags>(0));
}

static void gst_cam_meta_base_parse_init(GstCamMetaBaseParse* /*self*/) {}

void cammeta::set_up_parse_class(GstCamMetaBaseParseClass* parse_class,
                                 const ParseDescription& element) {
  parse_class->vendors = element.vendors.data();
  parse_class->vendor_count = element.vendors.size();
  GST_DEBUG_CATEGORY_INIT(parse_class->debug_category, element.name, 0, element.long_name);

  GObjectClass* object_class = G_OBJECT_CLASS(parse_class);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  Settings::install(object_class, element.vendors);

  CarrierSet carriers;
  for (const Vendor* vendor : element.vendors) carriers.add(vendor->reads);
  const CapsPtr caps = caps_of(carriers);
  GST_MINI_OBJECT_FLAG_SET(caps.get(), GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  GstElementClass* element_class = GST_ELEMENT_CLASS(parse_class);
  gst_element_class_add_pad_template(
      element_class, gst_pad_template_new("sink", GST_PAD_SINK, GST_PAD_ALWAYS, caps.get()));
  gst_element_class_add_pad_template(
      element_class, gst_pad_template_new("src", GST_PAD_SRC, GST_PAD_ALWAYS, caps.get()));
  gst_element_class_set_static_metadata(element_class, element.long_name, "Codec/Parser",
                                        element.description, element_author);
}
