#include "nvr/overlay/overlay.h"

#include <gst/video/video.h>

#include <mutex>
#include <utility>

#include "nvr/overlay/blender.h"
#include "nvr/overlay/display.h"
#include "nvr/overlay/negotiation.h"
#include "nvr/overlay/recent_record.h"
#include "support/properties.h"

GST_DEBUG_CATEGORY_STATIC(overlay_debug);
#define GST_CAT_DEFAULT overlay_debug

namespace cammeta::overlay {
namespace {

constexpr GstClockTime default_hold_time = 3 * GST_SECOND;
// For frames with neither a timestamp nor a duration.
constexpr GstClockTime assumed_duration = 40 * GST_MSECOND;

constexpr const char* video_caps =
    GST_VIDEO_CAPS_MAKE(GST_VIDEO_OVERLAY_COMPOSITION_BLEND_FORMATS) "; video/x-raw(ANY)";
GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(video_caps));
GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(video_caps));

struct Switch {
  const char* name;
  const char* nick;
  const char* blurb;
  bool Parts::*part;
};

constexpr Switch switches[] = {
    {"show-windows", "Show windows", "Draw the motion windows", &Parts::windows},
    {"show-labels", "Show labels", "Give each window its id and level", &Parts::labels},
    {"show-clock", "Show clock", "Draw the camera's date and time", &Parts::clock},
    {"show-text", "Show text", "Draw the camera's location text", &Parts::text},
    {"show-badges", "Show badges", "Draw badges for alarms, ports, and pan, tilt and zoom",
     &Parts::badges},
};

enum Property : guint { prop_windows = 1, prop_view, prop_hold_time, prop_first_switch };

// What lasts as long as the input caps do.
struct Format {
  Format(GstCaps* input, const GstVideoInfo& info)
      : caps(gst_caps_ref(input)),
        width(info.width),
        height(info.height),
        display(width, height),
        blender(info) {}

  CapsPtr caps;
  int width;
  int height;
  Display display;
  Blender blender;
};

struct Stream {
  Stream() { gst_segment_init(&segment, GST_FORMAT_TIME); }

  std::unique_ptr<Format> format;
  Delivery delivery = Delivery::refused;
  GstSegment segment;
  GstClockTime now = 0;
  RecentRecord recent;
  bool warned_of_frame = false;
};

struct State {
  GstPad* sink = nullptr;
  GstPad* src = nullptr;
  Stream stream;

  // Guards the properties.
  std::mutex mutex;
  WindowGeometry geometry;
  GstClockTime hold_time = default_hold_time;
  Parts parts;
};

}  // namespace
}  // namespace cammeta::overlay

struct _GstCamMetaOverlay {
  GstElement parent;
  cammeta::overlay::State* state;
};

G_DEFINE_TYPE(GstCamMetaOverlay, gst_cam_meta_overlay, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE(cammetaoverlay, "cammetaoverlay", GST_RANK_NONE,
                            gst_cam_meta_overlay_get_type());

namespace cammeta::overlay {
namespace {

State& state_of(gpointer element) { return *GST_CAM_META_OVERLAY(element)->state; }

void set_property(GObject* object, guint id, const GValue* value, GParamSpec* /*spec*/) {
  State& state = state_of(object);
  const std::lock_guard lock(state.mutex);
  switch (id) {
    case prop_windows:
      return state.geometry.set_windows(object, value);
    case prop_view:
      return state.geometry.set_view(object, value);
    case prop_hold_time:
      state.hold_time = g_value_get_uint64(value);
      return;
    default:
      state.parts.*switches[id - prop_first_switch].part = g_value_get_boolean(value);
  }
}

void get_property(GObject* object, guint id, GValue* value, GParamSpec* /*spec*/) {
  State& state = state_of(object);
  const std::lock_guard lock(state.mutex);
  switch (id) {
    case prop_windows:
      return state.geometry.get_windows(value);
    case prop_view:
      return state.geometry.get_view(value);
    case prop_hold_time:
      return g_value_set_uint64(value, state.hold_time);
    default:
      g_value_set_boolean(value, state.parts.*switches[id - prop_first_switch].part);
  }
}

void finalize(GObject* object) {
  delete &state_of(object);
  G_OBJECT_CLASS(gst_cam_meta_overlay_parent_class)->finalize(object);
}

GstStateChangeReturn change_state(GstElement* element, GstStateChange transition) {
  const GstStateChangeReturn result =
      GST_ELEMENT_CLASS(gst_cam_meta_overlay_parent_class)->change_state(element, transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) state_of(element).stream = {};
  return result;
}

bool renegotiate(State& state) {
  Stream& stream = state.stream;
  stream.delivery = negotiate(state.src, stream.format->caps.get(), stream.delivery);
  GST_DEBUG_OBJECT(state.src, "%s", stream.delivery == Delivery::attach ? "attaching" : "blending");
  // A flush makes queries fail, and their answer is then worth nothing.
  if (stream.delivery == Delivery::refused || GST_PAD_IS_FLUSHING(state.src)) {
    gst_pad_mark_reconfigure(state.src);
  }
  return stream.delivery != Delivery::refused;
}

bool set_caps(State& state, EventPtr event) {
  GstCaps* caps = nullptr;
  gst_event_parse_caps(event.get(), &caps);
  GstVideoInfo info;
  if (!gst_video_info_from_caps(&info, caps)) return false;
  state.stream.format = std::make_unique<Format>(caps, info);
  gst_pad_check_reconfigure(state.src);
  return renegotiate(state);
}

gboolean sink_event(GstPad* pad, GstObject* element, GstEvent* event) {
  State& state = state_of(element);
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS:
      return set_caps(state, EventPtr(event));
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment(event, &state.stream.segment);
      break;
    case GST_EVENT_STREAM_START:
    case GST_EVENT_FLUSH_STOP:
      state.stream.recent.reset();
      break;
    default:
      break;
  }
  return gst_pad_event_default(pad, element, event);
}

gboolean query(GstPad* pad, GstObject* element, GstQuery* query) {
  const State& state = state_of(element);
  if (GST_QUERY_TYPE(query) == GST_QUERY_CAPS) {
    answer_caps_query(pad, pad == state.sink ? state.src : state.sink, query);
    return TRUE;
  }
  const gboolean answered = gst_pad_query_default(pad, element, query);
  // The overlay is laid out on the whole frame, so upstream must do its own cropping.
  guint index = 0;
  if (answered && GST_QUERY_TYPE(query) == GST_QUERY_ALLOCATION &&
      gst_query_find_allocation_meta(query, GST_VIDEO_CROP_META_API_TYPE, &index)) {
    gst_query_remove_nth_allocation_meta(query, index);
  }
  return answered;
}

void advance_time(Stream& stream, GstBuffer* buffer) {
  const GstClockTime running_time =
      stream.segment.format == GST_FORMAT_TIME
          ? gst_segment_to_running_time(&stream.segment, GST_FORMAT_TIME, GST_BUFFER_PTS(buffer))
          : GST_CLOCK_TIME_NONE;
  if (GST_CLOCK_TIME_IS_VALID(running_time)) {
    stream.now = running_time;
  } else {
    stream.now += GST_BUFFER_DURATION_IS_VALID(buffer) ? buffer->duration : assumed_duration;
  }
}

std::span<Patch* const> patches_for(State& state, GstBuffer* buffer) {
  Stream& stream = state.stream;
  Format& format = *stream.format;
  advance_time(stream, buffer);

  std::unique_lock lock(state.mutex);
  const Record* record = stream.recent.update(buffer, stream.now, state.hold_time);
  if (!record) return {};
  const auto windows = state.geometry.place(*record, format.width, format.height);
  const Parts parts = state.parts;
  lock.unlock();
  return format.display.show(*record, windows, parts);
}

// Sinks draw only one composition, so ours joins any that the frame has.
void attach(std::span<Patch* const> patches, BufferPtr& buffer) {
  buffer.reset(gst_buffer_make_writable(buffer.release()));
  auto* earlier = gst_buffer_get_video_overlay_composition_meta(buffer.get());
  const auto composition = compose(patches, earlier ? earlier->overlay : nullptr);
  if (earlier) gst_buffer_remove_video_overlay_composition_meta(buffer.get(), earlier);
  gst_buffer_add_video_overlay_composition_meta(buffer.get(), composition.get());
}

GstFlowReturn chain(GstPad* /*pad*/, GstObject* element, GstBuffer* input) {
  State& state = state_of(element);
  Stream& stream = state.stream;
  BufferPtr buffer(input);
  if (!stream.format || (gst_pad_check_reconfigure(state.src) && !renegotiate(state))) {
    return GST_PAD_IS_FLUSHING(state.src) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
  }

  if (const auto patches = patches_for(state, input); !patches.empty()) {
    if (stream.delivery == Delivery::attach) {
      attach(patches, buffer);
    } else if (!stream.format->blender.blend(patches, buffer) &&
               !std::exchange(stream.warned_of_frame, true)) {
      GST_ELEMENT_WARNING(element, STREAM, FORMAT,
                          ("Cannot draw on a frame that does not match its caps"), (nullptr));
    }
  }
  return gst_pad_push(state.src, buffer.release());
}

GstPad* add_pad(GstElement* element, const char* name) {
  GstPad* pad = gst_pad_new_from_template(gst_element_get_pad_template(element, name), name);
  gst_pad_set_query_function(pad, query);
  GST_PAD_SET_PROXY_ALLOCATION(pad);
  gst_element_add_pad(element, pad);
  return pad;
}

}  // namespace
}  // namespace cammeta::overlay

static void gst_cam_meta_overlay_class_init(GstCamMetaOverlayClass* klass) {
  using namespace cammeta;
  using namespace cammeta::overlay;
  GST_DEBUG_CATEGORY_INIT(overlay_debug, "cammetaoverlay", 0, "Camera metadata overlay");

  GObjectClass* object_class = G_OBJECT_CLASS(klass);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  WindowGeometry::install_properties(object_class, prop_windows, prop_view);
  g_object_class_install_property(
      object_class, prop_hold_time,
      g_param_spec_uint64("hold-time", "Hold time",
                          "How long the last record stays on frames that have none, in nanoseconds",
                          0, G_MAXUINT64, default_hold_time, live_property));
  guint id = prop_first_switch;
  for (const Switch& each : switches) {
    g_object_class_install_property(
        object_class, id++,
        g_param_spec_boolean(each.name, each.nick, each.blurb, TRUE, live_property));
  }

  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  element_class->change_state = change_state;
  gst_element_class_add_static_pad_template(element_class, &sink_template);
  gst_element_class_add_static_pad_template(element_class, &src_template);
  gst_element_class_set_static_metadata(
      element_class, "Camera metadata overlay", "Filter/Editor/Video",
      "Draws a camera's motion windows, clock, text and alarms on its video", element_author);
}

static void gst_cam_meta_overlay_init(GstCamMetaOverlay* self) {
  using namespace cammeta::overlay;
  State& state = *(self->state = new State);
  state.sink = add_pad(GST_ELEMENT(self), "sink");
  state.src = add_pad(GST_ELEMENT(self), "src");
  gst_pad_set_chain_function(state.sink, chain);
  gst_pad_set_event_function(state.sink, sink_event);
}
