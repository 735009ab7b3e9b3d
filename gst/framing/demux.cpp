#include "framing/demux.h"

#include "framing/demuxer.h"
#include "support/properties.h"
#include "vendors.h"

GST_DEBUG_CATEGORY_STATIC(demux_debug);

struct _GstVivotekDemux {
  GstElement parent;
  cammeta::Demuxer* demuxer;
};

G_DEFINE_TYPE(GstVivotekDemux, gst_vivotek_demux, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE(vivotekdemux, "vivotekdemux", GST_RANK_PRIMARY,
                            gst_vivotek_demux_get_type())

namespace {

GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS("application/x-vivotek"));

cammeta::Demuxer& demuxer_of(gpointer element) { return *GST_VIVOTEK_DEMUX(element)->demuxer; }

GstFlowReturn chain(GstPad* /*pad*/, GstObject* parent, GstBuffer* buffer) {
  return demuxer_of(parent).chain(cammeta::BufferPtr(buffer));
}

gboolean sink_event(GstPad* pad, GstObject* parent, GstEvent* event) {
  if (!GST_EVENT_IS_SERIALIZED(event) || demuxer_of(parent).handle_event(event)) {
    return gst_pad_event_default(pad, parent, event);
  }
  gst_event_unref(event);
  return TRUE;
}

GstStateChangeReturn change_state(GstElement* element, GstStateChange transition) {
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) demuxer_of(element).start();
  const GstStateChangeReturn result =
      GST_ELEMENT_CLASS(gst_vivotek_demux_parent_class)->change_state(element, transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) demuxer_of(element).stop();
  return result;
}

void finalize(GObject* object) {
  delete &demuxer_of(object);
  G_OBJECT_CLASS(gst_vivotek_demux_parent_class)->finalize(object);
}

void set_property(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  demuxer_of(object).settings.set(object, id, value, spec);
}

void get_property(GObject* object, guint id, GValue* value, GParamSpec* spec) {
  demuxer_of(object).settings.get(object, id, value, spec);
}

}  // namespace

static void gst_vivotek_demux_class_init(GstVivotekDemuxClass* self_class) {
  GST_DEBUG_CATEGORY_INIT(demux_debug, "vivotekdemux", 0, "Vivotek 6000-series demuxer");
  GObjectClass* object_class = G_OBJECT_CLASS(self_class);
  object_class->finalize = finalize;
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  cammeta::Settings::install(object_class, cammeta::vendor_named("vivotek"));

  GstElementClass* element_class = GST_ELEMENT_CLASS(self_class);
  element_class->change_state = change_state;
  gst_element_class_add_static_pad_template(element_class, &sink_template);
  gst_element_class_add_static_pad_template(element_class, &cammeta::demux_video_template);
  gst_element_class_add_static_pad_template(element_class, &cammeta::demux_audio_template);
  gst_element_class_set_static_metadata(
      element_class, "Vivotek 6000-series demuxer", "Codec/Demuxer",
      "Splits the packets of a Vivotek 6000-series camera into video and audio, and reads their "
      "metadata",
      cammeta::element_author);
}

static void gst_vivotek_demux_init(GstVivotekDemux* self) {
  self->demuxer =
      new cammeta::Demuxer({GST_ELEMENT(self), demux_debug}, cammeta::vendor_named("vivotek"));
  GstPad* sink_pad = gst_pad_new_from_static_template(&sink_template, "sink");
  gst_pad_set_chain_function(sink_pad, chain);
  gst_pad_set_event_function(sink_pad, sink_event);
  gst_element_add_pad(GST_ELEMENT(self), sink_pad);
}
