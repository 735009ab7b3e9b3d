#include "nvr/gate/clip_sink.h"

#include <atomic>
#include <set>

#include "nvr/gate/clip_files.h"
#include "nvr/gate/item.h"
#include "support/properties.h"

GST_DEBUG_CATEGORY_STATIC(clip_sink_debug);
#define GST_CAT_DEFAULT clip_sink_debug

namespace cammeta::gate {
namespace {

enum Property : guint { prop_location = 1 };

GstStaticPadTemplate video_template = GST_STATIC_PAD_TEMPLATE(
    "video", GST_PAD_SINK, GST_PAD_ALWAYS,
    GST_STATIC_CAPS(
        "video/x-h264, stream-format = (string) { avc, avc3 }, alignment = (string) au; "
        "video/x-h265, stream-format = (string) { hvc1, hev1 }, alignment = (string) au; "
        "video/mpeg, mpegversion = (int) 4, systemstream = (boolean) false"));
GstStaticPadTemplate audio_template = GST_STATIC_PAD_TEMPLATE(
    "audio_%u", GST_PAD_SINK, GST_PAD_REQUEST,
    GST_STATIC_CAPS("audio/mpeg, mpegversion = (int) 4, stream-format = (string) raw; "
                    "audio/mpeg, mpegversion = (int) 1, layer = (int) 3; audio/x-opus"));

struct State {
  explicit State(GstElement* element) : files(element) {}

  ClipFiles files;
  std::atomic<guint> audio_pads = 0;

  // Guards the rest.
  std::mutex mutex;
  std::set<GstPad*> unfinished;
  // The pads on which a clip has started.
  std::set<GstPad*> gated;
  guint32 eos_seqnum = GST_SEQNUM_INVALID;
  bool playing = false;
};

}  // namespace
}  // namespace cammeta::gate

struct _GstCamMetaClipSink {
  GstElement parent;
  cammeta::gate::State* state;
};

G_DEFINE_TYPE(GstCamMetaClipSink, gst_cam_meta_clip_sink, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE(cammetaclipsink, "cammetaclipsink", GST_RANK_NONE,
                            gst_cam_meta_clip_sink_get_type());

namespace cammeta::gate {
namespace {

State& state_of(gpointer element) { return *GST_CAM_META_CLIP_SINK(element)->state; }

// A sink posts EOS only while playing, and again each time that it gets there.
void post_eos_if_due(GstElement* element) {
  State& state = state_of(element);
  std::unique_lock lock(state.mutex);
  if (!state.playing || !state.unfinished.empty()) return;
  GstMessage* message = gst_message_new_eos(GST_OBJECT(element));
  if (state.eos_seqnum != GST_SEQNUM_INVALID) gst_message_set_seqnum(message, state.eos_seqnum);
  lock.unlock();
  gst_element_post_message(element, message);
}

gboolean expect(GstElement* element, GstPad* pad, gpointer /*data*/ = nullptr) {
  State& state = state_of(element);
  state.files.expect(GST_PAD_NAME(pad));
  const std::scoped_lock lock(state.mutex);
  state.unfinished.insert(pad);
  return TRUE;
}

void withdraw(GstElement* element, GstPad* pad) {
  State& state = state_of(element);
  state.files.withdraw(GST_PAD_NAME(pad));
  {
    const std::scoped_lock lock(state.mutex);
    if (state.unfinished.erase(pad) == 0) return;
  }
  post_eos_if_due(element);
}

bool is_gated(State& state, GstPad* pad) {
  const std::scoped_lock lock(state.mutex);
  return state.gated.contains(pad);
}

void start_clip(State& state, GstPad* pad, GstEvent* event) {
  guint64 clip = 0;
  if (!gst_structure_get_uint64(gst_event_get_structure(event), "clip", &clip)) return;
  GST_DEBUG_OBJECT(pad, "clip %" G_GUINT64_FORMAT " starts", clip);
  {
    const std::scoped_lock lock(state.mutex);
    state.gated.insert(pad);
  }
  state.files.start_clip(GST_PAD_NAME(pad), clip);
  // The file must not wait for a stream that has never sent anything.
  if (!gst_pad_has_current_caps(pad)) state.files.end_clip(GST_PAD_NAME(pad));
}

// Moves the buffer to a timeline with room before zero. After a seek, a clip's key frame may
// precede the segment, and the muxer would drop it.
void restamp(GstBuffer* buffer, const GstSegment& segment) {
  constexpr Time headroom = 3600 * GST_SECOND;
  if (!GST_BUFFER_PTS_IS_VALID(buffer)) GST_BUFFER_PTS(buffer) = GST_BUFFER_DTS(buffer);
  for (GstClockTime* time : {&GST_BUFFER_PTS(buffer), &GST_BUFFER_DTS(buffer)}) {
    if (!GST_CLOCK_TIME_IS_VALID(*time)) continue;
    *time = static_cast<GstClockTime>(std::max<Time>(running_time(segment, *time) + headroom, 0));
  }
}

GstFlowReturn chain(GstPad* pad, GstObject* element, GstBuffer* data) {
  const BufferPtr buffer(gst_buffer_make_writable(data));
  State& state = state_of(element);
  if (!is_gated(state, pad)) {
    GST_ELEMENT_ERROR(
        element, STREAM, FAILED,
        ("The stream on %s has no clips: put cammetagate before this element", GST_PAD_NAME(pad)),
        (nullptr));
    return GST_FLOW_ERROR;
  }
  const CapsPtr caps(gst_pad_get_current_caps(pad));
  const EventPtr event(gst_pad_get_sticky_event(pad, GST_EVENT_SEGMENT, 0));
  if (!caps || !event) return GST_FLOW_NOT_NEGOTIATED;
  const GstSegment* segment = nullptr;
  gst_event_parse_segment(event.get(), &segment);
  restamp(buffer.get(), *segment);
  const SamplePtr sample(gst_sample_new(buffer.get(), caps.get(), nullptr, nullptr));
  return state.files.write(GST_PAD_NAME(pad), sample.get()) ? GST_FLOW_OK : GST_FLOW_ERROR;
}

gboolean sink_event(GstPad* pad, GstObject* parent, GstEvent* data) {
  const EventPtr event(data);
  GstElement* element = GST_ELEMENT(parent);
  State& state = state_of(element);
  const std::string track = GST_PAD_NAME(pad);
  switch (GST_EVENT_TYPE(data)) {
    case GST_EVENT_CUSTOM_DOWNSTREAM:
      if (gst_event_has_name(data, clip_start_event)) start_clip(state, pad, data);
      if (gst_event_has_name(data, clip_end_event)) state.files.end_clip(track);
      break;
    case GST_EVENT_CAPS: {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(data, &caps);
      const CapsPtr before(gst_pad_get_current_caps(pad));
      if (before && !same_format(before.get(), caps)) state.files.end_clip(track);
      break;
    }
    case GST_EVENT_GAP: {
      GstClockTime length = 0;
      gst_event_parse_gap(data, nullptr, &length);
      if (track != "video") state.files.skip(track, length);
      break;
    }
    case GST_EVENT_FLUSH_START:
      state.files.withdraw(track);
      break;
    case GST_EVENT_FLUSH_STOP:
    case GST_EVENT_STREAM_START:
      expect(element, pad);
      break;
    case GST_EVENT_EOS: {
      std::unique_lock lock(state.mutex);
      state.eos_seqnum = gst_event_get_seqnum(data);
      lock.unlock();
      withdraw(element, pad);
      break;
    }
    default:
      break;
  }
  return TRUE;
}

GstPad* add_pad(GstElement* element, GstPadTemplate* pad_template, const char* name) {
  GstPad* pad = gst_pad_new_from_template(pad_template, name);
  gst_pad_set_chain_function(pad, chain);
  gst_pad_set_event_function(pad, sink_event);
  GST_PAD_SET_ACCEPT_INTERSECT(pad);
  if (!gst_element_add_pad(element, pad)) return nullptr;
  expect(element, pad);
  return pad;
}

GstPad* request_new_pad(GstElement* element, GstPadTemplate* pad_template, const gchar* name,
                        const GstCaps* /*caps*/) {
  std::string chosen = name && name != std::string_view("audio_%u") ? name : "";
  while (chosen.empty()) {
    chosen = "audio_" + std::to_string(state_of(element).audio_pads++);
    if (ObjectPtr<GstPad>(gst_element_get_static_pad(element, chosen.c_str()))) chosen.clear();
  }
  return add_pad(element, pad_template, chosen.c_str());
}

void release_pad(GstElement* element, GstPad* pad) {
  withdraw(element, pad);
  gst_pad_set_active(pad, FALSE);
  {
    const std::scoped_lock lock(state_of(element).mutex);
    state_of(element).gated.erase(pad);
  }
  gst_element_remove_pad(element, pad);
}

GstStateChangeReturn change_state(GstElement* element, GstStateChange change) {
  State& state = state_of(element);
  if (change == GST_STATE_CHANGE_READY_TO_PAUSED) {
    if (!state.files.check_pattern()) return GST_STATE_CHANGE_FAILURE;

    gst_element_foreach_sink_pad(element, expect, nullptr);
  }
  // Even without EOS the files are completed. This also wakes the threads that write to them.
  if (change == GST_STATE_CHANGE_PAUSED_TO_READY) state.files.stop();
  const GstStateChangeReturn result =
      GST_ELEMENT_CLASS(gst_cam_meta_clip_sink_parent_class)->change_state(element, change);
  if (change == GST_STATE_CHANGE_PAUSED_TO_READY) state.files.stop();
  {
    const std::scoped_lock lock(state.mutex);
    state.playing = GST_STATE_TRANSITION_NEXT(change) == GST_STATE_PLAYING;
  }
  post_eos_if_due(element);
  return result;
}

// Seeks reach a pipeline's sources through its sinks.
gboolean send_event(GstElement* element, GstEvent* data) {
  EventPtr event(data);
  const ObjectPtr<GstPad> video(gst_element_get_static_pad(element, "video"));
  return has_flag(data, GST_EVENT_TYPE_UPSTREAM) &&
         gst_pad_push_event(video.get(), event.release());
}

void set_property(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  if (id != prop_location) {
    G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
    return;
  }
  const char* text = g_value_get_string(value);
  state_of(object).files.set_pattern(text ? text : ClipFiles::default_pattern);
}

void get_property(GObject* object, guint id, GValue* value, GParamSpec* spec) {
  if (id == prop_location)
    return g_value_set_string(value, state_of(object).files.pattern().c_str());
  G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
}

void finalize(GObject* object) {
  delete &state_of(object);
  G_OBJECT_CLASS(gst_cam_meta_clip_sink_parent_class)->finalize(object);
}

}  // namespace
}  // namespace cammeta::gate

static void gst_cam_meta_clip_sink_class_init(GstCamMetaClipSinkClass* klass) {
  using namespace cammeta::gate;
  GST_DEBUG_CATEGORY_INIT(clip_sink_debug, "cammetaclipsink", 0, "Clip sink");

  GObjectClass* object_class = G_OBJECT_CLASS(klass);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  g_object_class_install_property(
      object_class, prop_location,
      g_param_spec_string("location", "Location",
                          "The files' name, with %d or %05d for a number. Numbers that are taken "
                          "are skipped",
                          ClipFiles::default_pattern, cammeta::live_property));

  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  gst_element_class_add_static_pad_template(element_class, &video_template);
  gst_element_class_add_static_pad_template(element_class, &audio_template);
  gst_element_class_set_static_metadata(
      element_class, "Camera clip sink", "Sink/File/Muxer",
      "Writes each clip from cammetagate to an MP4 file of its own", cammeta::element_author);
  element_class->change_state = change_state;
  element_class->request_new_pad = request_new_pad;
  element_class->release_pad = release_pad;
  element_class->send_event = send_event;
}

static void gst_cam_meta_clip_sink_init(GstCamMetaClipSink* self) {
  GstElement* element = GST_ELEMENT(self);
  self->state = new cammeta::gate::State(element);
  GST_OBJECT_FLAG_SET(self, GST_ELEMENT_FLAG_SINK);
  cammeta::gate::add_pad(element, gst_element_get_pad_template(element, "video"), "video");
}
