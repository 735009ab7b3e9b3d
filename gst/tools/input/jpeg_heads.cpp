#include "tools/input/jpeg_heads.h"

#include "support/owners.h"
#include "tools/input/jpeg_splitter.h"

struct GstCamMetaJpegHeads : GstElement {
  GstPad* source_pad;
  cammeta::dump::JpegSplitter* splitter;
};
struct GstCamMetaJpegHeadsClass : GstElementClass {};

G_DEFINE_TYPE(GstCamMetaJpegHeads, gst_cam_meta_jpeg_heads, GST_TYPE_ELEMENT)

namespace {

using cammeta::Bytes;

GstCamMetaJpegHeads& self_of(gpointer object) { return *static_cast<GstCamMetaJpegHeads*>(object); }

GstFlowReturn push(GstCamMetaJpegHeads& self, Bytes head) {
  return gst_pad_push(self.source_pad, gst_buffer_new_memdup(head.data(), head.size()));
}

GstFlowReturn chain(GstPad* /*pad*/, GstObject* parent, GstBuffer* buffer) {
  GstCamMetaJpegHeads& self = self_of(parent);
  const cammeta::BufferPtr owner(buffer);
  GstFlowReturn flow = GST_FLOW_OK;
  self.splitter->add(cammeta::BufferMap(buffer).bytes(), [&](Bytes head) {
    if (flow == GST_FLOW_OK) flow = push(self, head);
  });
  return flow;
}

gboolean sink_event(GstPad* /*pad*/, GstObject* parent, GstEvent* event) {
  GstCamMetaJpegHeads& self = self_of(parent);
  if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) {
    gst_event_unref(event);
    return TRUE;
  }
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) {
    const cammeta::CapsPtr caps(gst_caps_new_empty_simple("image/jpeg"));
    gst_pad_push_event(self.source_pad, gst_event_new_caps(caps.get()));
  }
  if (GST_EVENT_TYPE(event) == GST_EVENT_EOS &&
      !self.splitter->finish([&](Bytes head) { push(self, head); })) {
    GST_ELEMENT_WARNING(&self, STREAM, DECODE, ("It ends in the header of a picture."), (nullptr));
  }
  return gst_pad_push_event(self.source_pad, event);
}

void finalize(GObject* object) {
  delete self_of(object).splitter;
  G_OBJECT_CLASS(gst_cam_meta_jpeg_heads_parent_class)->finalize(object);
}

}  // namespace

static void gst_cam_meta_jpeg_heads_class_init(GstCamMetaJpegHeadsClass* heads_class) {
  G_OBJECT_CLASS(heads_class)->finalize = finalize;
}

static void gst_cam_meta_jpeg_heads_init(GstCamMetaJpegHeads* self) {
  GstPad* sink_pad = gst_pad_new("sink", GST_PAD_SINK);
  gst_pad_set_chain_function(sink_pad, chain);
  gst_pad_set_event_function(sink_pad, sink_event);
  gst_element_add_pad(self, sink_pad);
  self->source_pad = gst_pad_new("src", GST_PAD_SRC);
  gst_element_add_pad(self, self->source_pad);
}

GstElement* cammeta::dump::new_jpeg_heads(bool is_multipart) {
  GstCamMetaJpegHeads& self = self_of(g_object_new(gst_cam_meta_jpeg_heads_get_type(), nullptr));
  self.splitter = new JpegSplitter(is_multipart);
  return &self;
}
