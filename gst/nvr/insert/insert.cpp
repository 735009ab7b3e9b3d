#include "nvr/insert/insert.h"

#include <atomic>

#include "nvr/insert/inserter.h"
#include "support/properties.h"
#include "vendors.h"

GST_DEBUG_CATEGORY_STATIC(insert_debug);

namespace cammeta {
namespace {

// Each nick names a vendor.
constexpr GEnumValue formats[] = {
    {0, "cammeta's own, which keeps the whole record (H.264, H.265, MPEG-4, JPEG)", "native"},
    {1, "As an Axis camera (H.264, H.265, MPEG-4, JPEG)", "axis"},
    {2, "As a Sony camera (H.264, MPEG-4, JPEG)", "sony"},
    {3, "As a Vivotek camera (RTP, JPEG, H.263, Data Packets)", "vivotek"},
    {}};

constexpr guint format_property = 1;

// The stream can leave under other caps, but only when downstream takes no others.
struct Repacking {
  const char* input;
  const char* output;
  Carrier carrier;
};

constexpr Repacking repackings[] = {
    {"video/x-h264, stream-format = byte-stream, alignment = au; "
     "video/x-h265, stream-format = byte-stream, alignment = au; "
     "video/mpeg, mpegversion = 4, systemstream = false; image/jpeg; video/x-h263",
     "application/x-vivotek", Carrier::data_packet},
    {"video/x-h263", "video/x-vivotek-h263", Carrier::h263_header},
};

}  // namespace

class InsertState {
 public:
  InsertState(GstElement* element, GstPad* sink_pad, GstPad* source_pad)
      : sink_pad_(sink_pad), source_pad_(source_pad), inserter_({element, insert_debug}) {}

  GstFlowReturn chain(BufferPtr buffer) {
    auto [sei, frame] = inserter_.process(std::move(buffer), vendor());
    const GstFlowReturn flow = sei ? gst_pad_push(source_pad_, sei.release()) : GST_FLOW_OK;
    return flow == GST_FLOW_OK ? gst_pad_push(source_pad_, frame.release()) : flow;
  }

  GstFlowReturn chain(MiniObjectPtr<GstBufferList> list) {
    const guint length = gst_buffer_list_length(list.get());
    GstBufferList* out = gst_buffer_list_new_sized(length);
    for (guint i = 0; i < length; ++i) {
      BufferPtr buffer(gst_buffer_ref(gst_buffer_list_get(list.get(), i)));
      auto [sei, frame] = inserter_.process(std::move(buffer), vendor());
      if (sei) gst_buffer_list_add(out, sei.release());
      gst_buffer_list_add(out, frame.release());
    }
    list.reset();
    return gst_pad_push_list(source_pad_, out);
  }

  bool set_caps(GstCaps* caps) {
    auto stream = stream_format_of(caps);
    const Repacking* repacking = demanded_repacking();
    if (stream && repacking) stream->frame.carrier = repacking->carrier;
    inserter_.set_format(std::move(stream));
    const CapsPtr out(repacking ? gst_caps_from_string(repacking->output) : gst_caps_ref(caps));
    return gst_pad_push_event(source_pad_, gst_event_new_caps(out.get()));
  }

  CapsPtr sink_caps(GstCaps* filter) const {
    const Repacking* repacking = demanded_repacking();
    const CapsPtr own(gst_pad_get_pad_template_caps(sink_pad_));
    CapsPtr caps(repacking ? gst_caps_from_string(repacking->input)
                           : gst_pad_peer_query_caps(source_pad_, nullptr));
    // x264enc gives a file a byte stream only if it gets its very own caps back.
    if (filter && gst_caps_is_any(caps.get()) && gst_caps_is_subset(filter, own.get())) {
      return CapsPtr(gst_caps_ref(filter));
    }
    caps.reset(gst_caps_intersect_full(caps.get(), own.get(), GST_CAPS_INTERSECT_FIRST));
    if (filter) caps.reset(gst_caps_intersect_full(filter, caps.get(), GST_CAPS_INTERSECT_FIRST));
    return caps;
  }

  CapsPtr source_caps(GstCaps* filter) const {
    const CapsPtr own(gst_pad_get_pad_template_caps(sink_pad_));
    const CapsPtr upstream(gst_pad_peer_query_caps(sink_pad_, nullptr));
    CapsPtr caps(gst_caps_intersect_full(upstream.get(), own.get(), GST_CAPS_INTERSECT_FIRST));
    for (const Repacking& repacking : repackings) {
      if (!vendor().writes.contains(repacking.carrier)) continue;
      caps.reset(gst_caps_merge(caps.release(), gst_caps_from_string(repacking.output)));
    }
    if (filter) caps.reset(gst_caps_intersect_full(filter, caps.get(), GST_CAPS_INTERSECT_FIRST));
    return caps;
  }

  void reset() { inserter_.reset(); }

  std::atomic<gint> format = 0;

 private:
  const Vendor& vendor() const { return *vendor_named(formats[format.load()].value_nick)[0]; }

  const Repacking* demanded_repacking() const {
    const CapsPtr downstream(gst_pad_peer_query_caps(source_pad_, nullptr));
    const CapsPtr plain(gst_pad_get_pad_template_caps(sink_pad_));
    if (gst_caps_can_intersect(downstream.get(), plain.get())) return nullptr;
    for (const Repacking& repacking : repackings) {
      const CapsPtr output(gst_caps_from_string(repacking.output));
      if (vendor().writes.contains(repacking.carrier) &&
          gst_caps_can_intersect(downstream.get(), output.get())) {
        return &repacking;
      }
    }
    return nullptr;
  }

  GstPad* sink_pad_;
  GstPad* source_pad_;
  Inserter inserter_;
};

}  // namespace cammeta

struct GstCamMetaInsert {
  GstElement parent;
  cammeta::InsertState* state;
};

struct GstCamMetaInsertClass {
  GstElementClass parent_class;
};

G_DEFINE_TYPE(GstCamMetaInsert, gst_cam_meta_insert, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE(cammetainsert, "cammetainsert", GST_RANK_NONE,
                            gst_cam_meta_insert_get_type());

namespace cammeta {
namespace {

InsertState& state_of(gpointer element) { return *static_cast<GstCamMetaInsert*>(element)->state; }

GstFlowReturn chain(GstPad* /*pad*/, GstObject* parent, GstBuffer* buffer) {
  return state_of(parent).chain(BufferPtr(buffer));
}

GstFlowReturn chain_list(GstPad* /*pad*/, GstObject* parent, GstBufferList* list) {
  return state_of(parent).chain(MiniObjectPtr<GstBufferList>(list));
}

gboolean sink_event(GstPad* pad, GstObject* parent, GstEvent* event) {
  const GstEventType type = GST_EVENT_TYPE(event);
  if (type == GST_EVENT_CAPS) {
    const EventPtr owned(event);
    GstCaps* caps = nullptr;
    gst_event_parse_caps(event, &caps);
    return state_of(parent).set_caps(caps);
  }
  if (type == GST_EVENT_FLUSH_STOP || type == GST_EVENT_STREAM_START) state_of(parent).reset();
  return gst_pad_event_default(pad, parent, event);
}

gboolean query(GstPad* pad, GstObject* parent, GstQuery* query) {
  if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS) return gst_pad_query_default(pad, parent, query);
  GstCaps* filter = nullptr;
  gst_query_parse_caps(query, &filter);
  const InsertState& state = state_of(parent);
  const CapsPtr caps = GST_PAD_IS_SINK(pad) ? state.sink_caps(filter) : state.source_caps(filter);
  gst_query_set_caps_result(query, caps.get());
  return TRUE;
}

GstPad* new_pad(GstElement* element, const char* name) {
  GstPad* pad = gst_pad_new_from_template(gst_element_get_pad_template(element, name), name);
  GST_PAD_SET_PROXY_ALLOCATION(pad);
  GST_PAD_SET_ACCEPT_INTERSECT(pad);
  gst_pad_set_query_function(pad, query);
  return pad;
}

void set_property(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  if (id == format_property) {
    state_of(object).format = g_value_get_enum(value);
  } else {
    G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void get_property(GObject* object, guint id, GValue* value, GParamSpec* spec) {
  if (id == format_property) {
    g_value_set_enum(value, state_of(object).format);
  } else {
    G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void finalize(GObject* object) {
  delete &state_of(object);
  G_OBJECT_CLASS(gst_cam_meta_insert_parent_class)->finalize(object);
}

void add_pad_templates(GstElementClass* element_class) {
  CarrierSet carriers;
  for (const Vendor* vendor : all_vendors()) carriers.add(vendor->writes);
  const CapsPtr input = caps_of(carriers);
  const CapsPtr output(gst_caps_copy(input.get()));
  for (const Repacking& repacking : repackings) {
    gst_caps_append(output.get(), gst_caps_from_string(repacking.output));
  }
  gst_element_class_add_pad_template(
      element_class, gst_pad_template_new("sink", GST_PAD_SINK, GST_PAD_ALWAYS, input.get()));
  gst_element_class_add_pad_template(
      element_class, gst_pad_template_new("src", GST_PAD_SRC, GST_PAD_ALWAYS, output.get()));
}

}  // namespace
}  // namespace cammeta

static void gst_cam_meta_insert_class_init(GstCamMetaInsertClass* insert_class) {
  GST_DEBUG_CATEGORY_INIT(insert_debug, "cammetainsert", 0, "Camera metadata inserter");

  GObjectClass* object_class = G_OBJECT_CLASS(insert_class);
  object_class->set_property = cammeta::set_property;
  object_class->get_property = cammeta::get_property;
  object_class->finalize = cammeta::finalize;

  const GType format_type = g_enum_register_static("GstCamMetaInsertFormat", cammeta::formats);
  gst_type_mark_as_plugin_api(format_type, static_cast<GstPluginAPIFlags>(0));
  g_object_class_install_property(
      object_class, cammeta::format_property,
      g_param_spec_enum("format", "Format", "The form in which records are written into the stream",
                        format_type, 0, cammeta::live_property));

  GstElementClass* element_class = GST_ELEMENT_CLASS(insert_class);
  cammeta::add_pad_templates(element_class);
  gst_element_class_set_static_metadata(
      element_class, "Camera metadata inserter", "Filter/Metadata/Video",
      "Writes each buffer's camera metadata into the encoded stream, so that recordings keep it",
      cammeta::element_author);
}

static void gst_cam_meta_insert_init(GstCamMetaInsert* self) {
  GstElement* element = GST_ELEMENT(self);
  GstPad* sink_pad = cammeta::new_pad(element, "sink");
  GstPad* source_pad = cammeta::new_pad(element, "src");
  gst_pad_set_chain_function(sink_pad, cammeta::chain);
  gst_pad_set_chain_list_function(sink_pad, cammeta::chain_list);
  gst_pad_set_event_function(sink_pad, cammeta::sink_event);
  self->state = new cammeta::InsertState(element, sink_pad, source_pad);
  gst_element_add_pad(element, sink_pad);
  gst_element_add_pad(element, source_pad);
}
