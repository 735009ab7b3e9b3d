#include "nvr/extract/extract.h"

#include "nvr/extract/side_stream.h"
#include "support/properties.h"
#include "support/single_pad.h"

GST_DEBUG_CATEGORY(cam_meta_extract_debug);
#define GST_CAT_DEFAULT cam_meta_extract_debug

namespace cammeta::extract {
namespace {

enum Property : guint { prop_emit = 1 };

GstStaticPadTemplate templates[] = {
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY),
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY),
    GST_STATIC_PAD_TEMPLATE("meta_src", GST_PAD_SRC, GST_PAD_ALWAYS,
                            GST_STATIC_CAPS(CAMMETA_SIDE_CAPS)),
};

GstPad* add_pad(GstElement* element, const char* name) {
  GstPad* pad = gst_pad_new_from_template(gst_element_get_pad_template(element, name), name);
  gst_element_add_pad(element, pad);
  return pad;
}

struct State {
  explicit State(GstElement* element)
      : sink(add_pad(element, "sink")),
        src(add_pad(element, "src")),
        meta_src(add_pad(element, "meta_src")),
        side(meta_src) {}

  GstPad* sink;
  GstPad* src;
  GstPad* meta_src;
  SideStream side;
  // A pipeline sends a seek through each of its sinks.
  std::atomic<guint32> last_seek = GST_SEQNUM_INVALID;
};

}  // namespace
}  // namespace cammeta::extract

struct _GstCamMetaExtract {
  GstElement parent;
  cammeta::extract::State* state;
};

G_DEFINE_TYPE(GstCamMetaExtract, gst_cam_meta_extract, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE(cammetaextract, "cammetaextract", GST_RANK_NONE,
                            gst_cam_meta_extract_get_type());

namespace cammeta::extract {
namespace {

State& state_of(gpointer element) { return *GST_CAM_META_EXTRACT(element)->state; }

GType emit_type() {
  static const GEnumValue values[] = {
      {static_cast<gint>(Emit::record), "Every record", "record"},
      {static_cast<gint>(Emit::change), "The first record, and then changes", "change"},
      {}};
  static const GType type = g_enum_register_static("GstCamMetaExtractEmit", values);
  return type;
}

// Either pad is enough to keep the stream going, but an error on either ends it.
GstFlowReturn combine(GstFlowReturn video, GstFlowReturn side) {
  if (side < GST_FLOW_EOS) return side;
  return video == GST_FLOW_NOT_LINKED ? side : video;
}

// The record goes first, so that a muxer has it by the time that it gets the frame.
GstFlowReturn chain(GstPad* /*pad*/, GstObject* element, GstBuffer* buffer) {
  State& state = state_of(element);
  const GstFlowReturn side = state.side.take(buffer);
  return combine(gst_pad_push(state.src, buffer), side);
}

GstFlowReturn chain_list(GstPad* /*pad*/, GstObject* element, GstBufferList* list) {
  State& state = state_of(element);
  GstFlowReturn side = GST_FLOW_OK;
  for (guint i = 0; side == GST_FLOW_OK && i < gst_buffer_list_length(list); ++i) {
    side = state.side.take(gst_buffer_list_get(list, i));
  }
  return combine(gst_pad_push_list(state.src, list), side);
}

gboolean sink_event(GstPad* /*pad*/, GstObject* element, GstEvent* event) {
  State& state = state_of(element);
  state.side.take(event);
  return gst_pad_push_event(state.src, event) || !gst_pad_is_linked(state.src);
}

gboolean src_event(GstPad* pad, GstObject* element, GstEvent* data) {
  EventPtr event(data);
  State& state = state_of(element);
  if (GST_EVENT_TYPE(data) == GST_EVENT_SEEK) {
    const guint32 seqnum = gst_event_get_seqnum(data);
    if (state.last_seek == seqnum) return TRUE;
    if (!gst_pad_push_event(state.sink, event.release())) return FALSE;
    state.last_seek = seqnum;
    return TRUE;
  }
  // Whoever reads the records has no say in the video's format or rate.
  const bool about_video =
      GST_EVENT_TYPE(data) == GST_EVENT_RECONFIGURE || GST_EVENT_TYPE(data) == GST_EVENT_QOS;
  return (pad == state.meta_src && about_video) || gst_pad_push_event(state.sink, event.release());
}

// Caps and allocation queries concern the video alone.
GstIterator* video_link(GstPad* /*pad*/, GstObject* element) {
  return iterate_single_pad(state_of(element).src);
}

GstStateChangeReturn change_state(GstElement* element, GstStateChange change) {
  const GstStateChangeReturn result =
      GST_ELEMENT_CLASS(gst_cam_meta_extract_parent_class)->change_state(element, change);
  if (change == GST_STATE_CHANGE_PAUSED_TO_READY) {
    state_of(element).side.stop();
    state_of(element).last_seek = GST_SEQNUM_INVALID;
  }
  return result;
}

void set_property(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  if (id == prop_emit) {
    state_of(object).side.emit = static_cast<Emit>(g_value_get_enum(value));
  } else {
    G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void get_property(GObject* object, guint id, GValue* value, GParamSpec* spec) {
  if (id == prop_emit) {
    g_value_set_enum(value, static_cast<gint>(state_of(object).side.emit.load()));
  } else {
    G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void finalize(GObject* object) {
  delete &state_of(object);
  G_OBJECT_CLASS(gst_cam_meta_extract_parent_class)->finalize(object);
}

}  // namespace
}  // namespace cammeta::extract

static void gst_cam_meta_extract_class_init(GstCamMetaExtractClass* klass) {
  using namespace cammeta::extract;
  GST_DEBUG_CATEGORY_INIT(cam_meta_extract_debug, "cammetaextract", 0, "Metadata extractor");

  GObjectClass* object_class = G_OBJECT_CLASS(klass);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  g_object_class_install_property(
      object_class, prop_emit,
      g_param_spec_enum("emit", "Emit",
                        "Which records become a line of JSON. ONVIF always tells only of changes",
                        emit_type(), static_cast<gint>(Emit::record), cammeta::live_property));
  gst_type_mark_as_plugin_api(emit_type(), static_cast<GstPluginAPIFlags>(0));

  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  for (GstStaticPadTemplate& pad : templates) {
    gst_element_class_add_static_pad_template(element_class, &pad);
  }
  gst_element_class_set_static_metadata(
      element_class, "Camera metadata extractor", "Filter/Metadata",
      "Passes a stream through, and gives its camera metadata as JSON Lines or ONVIF XML",
      cammeta::element_author);
  element_class->change_state = change_state;
}

static void gst_cam_meta_extract_init(GstCamMetaExtract* self) {
  using namespace cammeta::extract;
  const State& state = *(self->state = new State(GST_ELEMENT(self)));
  gst_pad_set_chain_function(state.sink, chain);
  gst_pad_set_chain_list_function(state.sink, chain_list);
  gst_pad_set_event_function(state.sink, sink_event);
  gst_pad_set_iterate_internal_links_function(state.sink, video_link);
  for (GstPad* pad : {state.sink, state.src}) {
    GST_PAD_SET_PROXY_CAPS(pad);
    GST_PAD_SET_PROXY_ALLOCATION(pad);
  }
  for (GstPad* pad : {state.src, state.meta_src}) gst_pad_set_event_function(pad, src_event);
}
