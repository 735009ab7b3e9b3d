#include "framing/m4vparse.h"

#include "framing/base_parse_support.h"
#include "framing/frame_cutter.h"
#include "framing/mpeg4_stream.h"
#include "framing/picture_timer.h"
#include "support/properties.h"

GST_DEBUG_CATEGORY_STATIC(m4v_parse_debug);
#define GST_CAT_DEFAULT m4v_parse_debug

namespace cammeta {
namespace {

// Time-lapse streams have long steps, but a damaged time code must not stall playback for hours.
constexpr GstClockTime longest_step = 60 * GST_SECOND;

class M4vState {
 public:
  explicit M4vState(GstBaseParse* parse)
      : parse_(parse), cutter_({GST_ELEMENT(parse), m4v_parse_debug}) {}

  void set_caps(const GstCaps* caps) {
    caps_are_stale_ = true;
    const GValue* data = gst_structure_get_value(gst_caps_get_structure(caps, 0), "codec_data");
    if (data && GST_VALUE_HOLDS_BUFFER(data)) {
      stream_.read(BufferMap(gst_value_get_buffer(data)).bytes());
    }
  }

  void flush() {
    cutter_.start_frame();
    timer_ = PictureTimer(longest_step);
    caps_are_stale_ = true;
  }

  GstFlowReturn handle_frame(GstBaseParseFrame* frame) {
    const auto size = read(frame);
    return size ? gst_base_parse_finish_frame(parse_, frame, static_cast<gint>(*size))
                : GST_FLOW_OK;
  }

  void finish(GstBaseParseFrame* frame) const { timer_.stamp_again(frame->buffer); }

 private:
  std::optional<std::size_t> read(GstBaseParseFrame* frame) {
    const BufferMap map(frame->buffer);
    const auto size = cutter_.cut(frame, map.bytes());
    if (!size) return std::nullopt;

    const auto vop = stream_.read(map.bytes().first(*size));
    GST_LOG_OBJECT(parse_, "frame of %zu bytes, %s a VOP", *size, vop ? "with" : "without");
    if (stream_.take_change() || caps_are_stale_) update_caps();
    set_key_frame(frame->buffer, vop && vop->type == Vop::Type::intra);
    timer_.stamp(frame->buffer,
                 {.time = vop ? vop->time : std::nullopt,
                  .is_bidirectional = vop && vop->type == Vop::Type::bidirectional,
                  .stream_reorders = stream_.layer() && stream_.layer()->reorders},
                 parse_->segment);
    return size;
  }

  void update_caps() {
    caps_are_stale_ = false;
    CapsPtr caps = caps_after_upstream(parse_, "video/mpeg");
    stream_.describe(caps.get());
    gst_caps_set_simple(caps.get(), "parsed", G_TYPE_BOOLEAN, TRUE, nullptr);
    timer_.set_frame_duration(set_source_caps(parse_, std::move(caps)));
  }

  GstBaseParse* parse_;
  FrameCutter<Mpeg4Scanner> cutter_;
  Mpeg4Stream stream_;
  PictureTimer timer_{longest_step};
  bool caps_are_stale_ = true;
};

}  // namespace
}  // namespace cammeta

struct _GstCamMetaM4vParse {
  GstBaseParse parent;
  cammeta::M4vState* state;
};

G_DEFINE_TYPE(GstCamMetaM4vParse, gst_cam_meta_m4v_parse, GST_TYPE_BASE_PARSE)
GST_ELEMENT_REGISTER_DEFINE(cammetam4vparse, "cammetam4vparse", GST_RANK_NONE,
                            gst_cam_meta_m4v_parse_get_type())

namespace {

#define MPEG4_CAPS "video/mpeg, mpegversion=(int)4, systemstream=(boolean)false"
GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(MPEG4_CAPS));
GstStaticPadTemplate source_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(MPEG4_CAPS ", parsed=(boolean)true"));

cammeta::M4vState& state_of(gpointer element) { return *GST_CAM_META_M4V_PARSE(element)->state; }

gboolean start(GstBaseParse* parse) {
  cammeta::leave_timestamps_to_subclass(parse);
  state_of(parse) = cammeta::M4vState(parse);
  return TRUE;
}

gboolean set_sink_caps(GstBaseParse* parse, GstCaps* caps) {
  state_of(parse).set_caps(caps);
  return TRUE;
}

gboolean sink_event(GstBaseParse* parse, GstEvent* event) {
  cammeta::drain_before_new_stream(parse, event);
  if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP) state_of(parse).flush();
  return GST_BASE_PARSE_CLASS(gst_cam_meta_m4v_parse_parent_class)->sink_event(parse, event);
}

GstFlowReturn handle_frame(GstBaseParse* parse, GstBaseParseFrame* frame, gint* /*skip*/) {
  return state_of(parse).handle_frame(frame);
}

GstFlowReturn pre_push_frame(GstBaseParse* parse, GstBaseParseFrame* frame) {
  state_of(parse).finish(frame);
  return GST_FLOW_OK;
}

void finalize(GObject* object) {
  delete &state_of(object);
  G_OBJECT_CLASS(gst_cam_meta_m4v_parse_parent_class)->finalize(object);
}

}  // namespace

static void gst_cam_meta_m4v_parse_class_init(GstCamMetaM4vParseClass* self_class) {
  GST_DEBUG_CATEGORY_INIT(m4v_parse_debug, "cammetam4vparse", 0, "Lossless MPEG-4 video parser");
  G_OBJECT_CLASS(self_class)->finalize = finalize;

  GstElementClass* element_class = GST_ELEMENT_CLASS(self_class);
  gst_element_class_add_static_pad_template(element_class, &sink_template);
  gst_element_class_add_static_pad_template(element_class, &source_template);
  gst_element_class_set_static_metadata(
      element_class, "Lossless MPEG-4 video parser", "Codec/Parser/Video",
      "Frames an MPEG-4 Part 2 byte stream and keeps every byte, the user data included",
      cammeta::element_author);

  GstBaseParseClass* parse_class = GST_BASE_PARSE_CLASS(self_class);
  parse_class->start = start;
  parse_class->set_sink_caps = set_sink_caps;
  parse_class->sink_event = sink_event;
  parse_class->handle_frame = handle_frame;
  parse_class->pre_push_frame = pre_push_frame;
}

static void gst_cam_meta_m4v_parse_init(GstCamMetaM4vParse* self) {
  self->state = new cammeta::M4vState(GST_BASE_PARSE(self));
  GST_PAD_SET_ACCEPT_INTERSECT(GST_BASE_PARSE_SINK_PAD(self));
  GST_PAD_SET_ACCEPT_TEMPLATE(GST_BASE_PARSE_SINK_PAD(self));
}
