#include "nvr/gate/gate.h"

#include "nvr/gate/streams.h"
#include "support/properties.h"

GST_DEBUG_CATEGORY(cam_meta_gate_debug);
#define GST_CAT_DEFAULT cam_meta_gate_debug

namespace cammeta::gate {
namespace {

enum Property : guint {
  prop_trigger = 1,
  prop_pre_roll,
  prop_post_roll,
  prop_timeout,
  prop_on_silence,
  prop_max_size_bytes,
};

constexpr const char* video_caps =
    "video/x-h264, alignment = (string) au; video/x-h265, alignment = (string) au; "
    "video/mpeg, systemstream = (boolean) false; video/x-divx; video/x-h263; image/jpeg; "
    "video/x-vp8; video/x-vp9; video/x-av1; video/x-raw";

GstStaticPadTemplate templates[] = {
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(video_caps)),
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(video_caps)),
    GST_STATIC_PAD_TEMPLATE("sink_%u", GST_PAD_SINK, GST_PAD_REQUEST, GST_STATIC_CAPS_ANY),
    GST_STATIC_PAD_TEMPLATE("src_%u", GST_PAD_SRC, GST_PAD_SOMETIMES, GST_STATIC_CAPS_ANY),
};

struct State {
  explicit State(GstElement* element) : streams(element) {}

  Streams streams;
  // Guards the rest.
  std::mutex mutex;
  std::string trigger = Trigger::default_text;
  // What is wrong with `trigger`, which keeps the element from starting.
  std::string problem;
  bool started = false;
};

}  // namespace
}  // namespace cammeta::gate

struct _GstCamMetaGate {
  GstElement parent;
  cammeta::gate::State* state;
};

G_DEFINE_TYPE(GstCamMetaGate, gst_cam_meta_gate, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE(cammetagate, "cammetagate", GST_RANK_NONE,
                            gst_cam_meta_gate_get_type());

namespace cammeta::gate {
namespace {

State& state_of(gpointer element) { return *GST_CAM_META_GATE(element)->state; }

GType on_silence_type() {
  static const GEnumValue values[] = {
      {static_cast<gint>(OnSilence::close), "Record nothing", "close"},
      {static_cast<gint>(OnSilence::open), "Record everything", "open"},
      {}};
  static const GType type = g_enum_register_static("GstCamMetaGateOnSilence", values);
  return type;
}

void set_trigger(GObject* object, const char* text) {
  State& state = state_of(object);
  std::string problem;
  const auto trigger = Trigger::parse(text, problem);
  std::unique_lock lock(state.mutex);
  if (trigger || !state.started) {
    if (trigger && state.trigger != text) state.streams.set_trigger(*trigger);
    state.trigger = text;
    state.problem = problem;
    return;
  }
  lock.unlock();
  GST_ELEMENT_WARNING(object, RESOURCE, SETTINGS,
                      ("The trigger stays as it was, since %s", problem.c_str()), (nullptr));
}

void set_property(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  Streams& streams = state_of(object).streams;
  switch (id) {
    case prop_trigger: {
      const char* text = g_value_get_string(value);
      return set_trigger(object, text ? text : Trigger::default_text);
    }
    case prop_pre_roll:
      return streams.set(&Settings::pre_roll, g_value_get_uint64(value));
    case prop_post_roll:
      return streams.set(&Settings::post_roll, g_value_get_uint64(value));
    case prop_timeout:
      return streams.set(&Settings::timeout, g_value_get_uint64(value));
    case prop_on_silence:
      return streams.set(&Settings::on_silence, static_cast<OnSilence>(g_value_get_enum(value)));
    case prop_max_size_bytes:
      return streams.set(&Settings::max_size_bytes, g_value_get_uint64(value));
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void get_property(GObject* object, guint id, GValue* value, GParamSpec* spec) {
  State& state = state_of(object);
  const Settings settings = state.streams.settings();
  switch (id) {
    case prop_trigger: {
      const std::scoped_lock lock(state.mutex);
      return g_value_set_string(value, state.trigger.c_str());
    }
    case prop_pre_roll:
      return g_value_set_uint64(value, settings.pre_roll);
    case prop_post_roll:
      return g_value_set_uint64(value, settings.post_roll);
    case prop_timeout:
      return g_value_set_uint64(value, settings.timeout);
    case prop_on_silence:
      return g_value_set_enum(value, static_cast<gint>(settings.on_silence));
    case prop_max_size_bytes:
      return g_value_set_uint64(value, settings.max_size_bytes);
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void finalize(GObject* object) {
  delete &state_of(object);
  G_OBJECT_CLASS(gst_cam_meta_gate_parent_class)->finalize(object);
}

// Recording on other alarms than were asked for would go unnoticed, so a bad trigger is an error.
bool start(GstElement* element) {
  State& state = state_of(element);
  std::unique_lock lock(state.mutex);
  const std::string problem = state.problem;
  state.started = problem.empty();
  lock.unlock();
  if (problem.empty()) return true;
  GST_ELEMENT_ERROR(element, RESOURCE, SETTINGS, ("Bad trigger: %s", problem.c_str()), (nullptr));
  return false;
}

GstStateChangeReturn change_state(GstElement* element, GstStateChange change) {
  if (change == GST_STATE_CHANGE_READY_TO_PAUSED && !start(element)) {
    return GST_STATE_CHANGE_FAILURE;
  }
  const GstStateChangeReturn result =
      GST_ELEMENT_CLASS(gst_cam_meta_gate_parent_class)->change_state(element, change);
  if (change == GST_STATE_CHANGE_PAUSED_TO_READY) {
    State& state = state_of(element);
    state.streams.stop();
    const std::scoped_lock lock(state.mutex);
    state.started = false;
  }
  return result;
}

void install_properties(GObjectClass* klass) {
  const Settings defaults;
  const auto number = [&](Property id, const char* name, const char* nick, const char* blurb,
                          guint64 minimum, guint64 initial) {
    g_object_class_install_property(
        klass, id,
        g_param_spec_uint64(name, nick, blurb, minimum, G_MAXUINT64, initial, live_property));
  };
  g_object_class_install_property(
      klass, prop_trigger,
      g_param_spec_string(
          "trigger", "Trigger",
          "The alarms that open the gate, joined by +: motion, alarm, tamper, pir, audio-alarm, "
          "video-loss, temperature-alarm, windows, inputs, outputs, window-ID, input-N, output-N "
          "(from 1), any, or auto (motion, or alarm where that is absent)",
          Trigger::default_text, live_property));
  number(prop_pre_roll, "pre-roll", "Pre-roll",
         "A clip starts at the last key frame at least this long before the alarm (in nanoseconds)",
         0, defaults.pre_roll);
  number(prop_post_roll, "post-roll", "Post-roll",
         "How long the gate stays open after the alarm has ended (in nanoseconds)", 0,
         defaults.post_roll);
  number(prop_timeout, "timeout", "Timeout",
         "After this much stream time with no triggering field, warn and follow on-silence "
         "(in nanoseconds, 0 = never)",
         0, defaults.timeout);
  g_object_class_install_property(
      klass, prop_on_silence,
      g_param_spec_enum("on-silence", "On silence",
                        "What to do from the timeout until a triggering field comes again",
                        on_silence_type(), static_cast<gint>(defaults.on_silence), live_property));
  number(prop_max_size_bytes, "max-size-bytes", "Maximum size",
         "The most that each stream holds back for the pre-roll; beyond it, clips start later", 1,
         defaults.max_size_bytes);
  gst_type_mark_as_plugin_api(on_silence_type(), static_cast<GstPluginAPIFlags>(0));
}

}  // namespace
}  // namespace cammeta::gate

static void gst_cam_meta_gate_class_init(GstCamMetaGateClass* klass) {
  using namespace cammeta::gate;
  GST_DEBUG_CATEGORY_INIT(cam_meta_gate_debug, "cammetagate", 0, "Alarm gate");

  GObjectClass* object_class = G_OBJECT_CLASS(klass);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  install_properties(object_class);

  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  for (GstStaticPadTemplate& pad : templates) {
    gst_element_class_add_static_pad_template(element_class, &pad);
  }
  gst_element_class_set_static_metadata(
      element_class, "Camera alarm gate", "Filter/Video",
      "Lets video and audio through around the camera's own alarms, without decoding",
      cammeta::element_author);
  element_class->change_state = change_state;
  element_class->request_new_pad = [](GstElement* element, GstPadTemplate*, const gchar* name,
                                      const GstCaps*) {
    return state_of(element).streams.add_follower(name);
  };
  element_class->release_pad = [](GstElement* element, GstPad* pad) {
    state_of(element).streams.remove_follower(pad);
  };
}

static void gst_cam_meta_gate_init(GstCamMetaGate* self) {
  self->state = new cammeta::gate::State(GST_ELEMENT(self));
}
