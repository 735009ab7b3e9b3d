// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/gate/gate.h"

#include <algorithm>
#include <atomic>
#include <string>

#include "elements/gate/streams.h"
#include "support/element.h"

GST_DEBUG_CATEGORY_STATIC(gate_debug);
#define GST_CAT_DEFAULT gate_debug

namespace cammeta::gate {
namespace {

constexpr const char* video_caps =
    "video/x-h264, alignment = (string) au; video/x-h265, alignment = (string) au; "
    "video/mpeg, systemstream = (boolean) false; video/x-divx; video/x-h263; image/jpeg; "
    "video/x-vp8; video/x-vp9; video/x-av1; video/x-raw";

constexpr GEnumValue on_silence_values[] = {
    {static_cast<gint>(OnSilence::close), "Record nothing", "close"},
    {static_cast<gint>(OnSilence::open), "Record everything", "open"},
    {static_cast<gint>(OnSilence::automatic), "Open on a live stream, and close on a file", "auto"},
    {}};

// In characters. The name goes into the record of every frame.
constexpr glong longest_external_name = 100;

class Gate : public ElementState<> {
 public:
  static constexpr const char* type_name = "GstCamMetaGate";

  static ElementDescription describe() {
    const auto property = properties_in<&Gate::settings_>();
    return {
        .name = "cammetagate",
        .long_name = "Camera alarm gate",
        .classification = "Filter/Video",
        .description =
            "Lets video and audio through around the camera's own alarms, without decoding",
        .debug_category = &gate_debug,
        .pads = {{"sink", GST_PAD_SINK, GST_PAD_ALWAYS, video_caps},
                 {"src", GST_PAD_SRC, GST_PAD_ALWAYS, video_caps},
                 {"sink_%u", GST_PAD_SINK, GST_PAD_REQUEST, "ANY"},
                 {"src_%u", GST_PAD_SRC, GST_PAD_SOMETIMES, "ANY"}},
        .properties = {
            trigger_property(), external_property(),
            property({"pre-roll", "Pre-roll",
                      "A clip starts at the last key frame at least this long before the alarm "
                      "(in nanoseconds)"},
                     &GateSettings::pre_roll),
            property({"post-roll", "Post-roll",
                      "How long the gate stays open after the alarm has ended (in nanoseconds)"},
                     &GateSettings::post_roll),
            property({"timeout", "Timeout",
                      "After this much stream time with no triggering field, warn and follow "
                      "on-silence (in nanoseconds, 0 = never)"},
                     &GateSettings::timeout),
            property({"on-silence", "On silence", "What to do while no triggering field comes"},
                     &GateSettings::on_silence,
                     enum_type("GstCamMetaGateOnSilence", on_silence_values)),
            property({"max-size-bytes", "Maximum size",
                      "The most that each stream holds back for the pre-roll; beyond it, clips "
                      "start later"},
                     &GateSettings::max_size_bytes, 1)}};
  }

  static void set_up_class(GstElementClass* klass) {
    klass->request_new_pad = virtual_function<&Gate::request_new_pad>;
    klass->release_pad = virtual_function<&Gate::release_pad>;
  }

  explicit Gate(GstElement* element)
      : ElementState(element), notices_(element, gate_debug), streams_(notices_, settings_) {}

  GstStateChangeReturn change_state(GstStateChange transition) {
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED && !start()) return GST_STATE_CHANGE_FAILURE;
    const GstStateChangeReturn result = change_parent_state(transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
      streams_.stop();
      is_started_ = false;
    }
    return result;
  }

 private:
  static Property trigger_property() {
    static const std::string blurb = "The alarms that open the gate: " + Trigger::choices() +
                                     ". auto is every alarm that the camera raises";
    return {g_param_spec_string("trigger", "Trigger", blurb.c_str(), Trigger::default_text,
                                live_property),
            [](GObject* gate, const GValue* value) {
              const char* text = g_value_get_string(value);
              state_of<Gate>(gate).set_trigger(text ? text : Trigger::default_text);
            },
            [](GObject* gate, GValue* value) {
              g_value_set_string(value, state_of<Gate>(gate).settings_.get().trigger_text.c_str());
            }};
  }

  void set_trigger(const char* text) {
    std::string problem;
    const auto trigger = Trigger::parse(text, problem);
    if (!trigger && is_started_) {
      return notices_.warn(GST_RESOURCE_ERROR_SETTINGS,
                           "The trigger stays as it was, since " + problem);
    }
    settings_.change([&](GateSettings& settings) {
      if (trigger) settings.trigger = *trigger;
      settings.trigger_text = text;
      settings.trigger_problem = problem;
    });
  }

  static Property external_property() {
    return {g_param_spec_string("external", "External alarm",
                                "The name of an alarm from outside. While it is not empty the gate "
                                "is open, and the records have the rule External/NAME",
                                nullptr, live_property),
            [](GObject* gate, const GValue* value) {
              const char* text = g_value_get_string(value);
              state_of<Gate>(gate).set_external(text ? text : "");
            },
            [](GObject* gate, GValue* value) {
              const std::string name = state_of<Gate>(gate).settings_.get().external;
              g_value_set_string(value, name.empty() ? nullptr : name.c_str());
            }};
  }

  // The gate is told of each change, since a copy of the settings would miss a short pulse.
  void set_external(const char* text) {
    const StringPtr valid(g_utf8_make_valid(text, -1));
    const glong length = std::min(g_utf8_strlen(valid.get(), -1), longest_external_name);
    const std::string name(valid.get(), g_utf8_offset_to_pointer(valid.get(), length));
    settings_.change([&](GateSettings& settings) { settings.external = name; });
    const std::string warning = streams_.set_external(name);
    if (!warning.empty() && is_started_) notices_.warn(GST_STREAM_ERROR_FAILED, warning);
  }

  // Recording on other alarms than were asked for would go unnoticed, so a bad trigger is an error.
  bool start() {
    const std::string problem = settings_.get().trigger_problem;
    is_started_ = problem.empty();
    if (problem.empty()) return true;
    GST_ELEMENT_ERROR(element(), RESOURCE, SETTINGS, ("Bad trigger: %s", problem.c_str()),
                      (nullptr));
    return false;
  }

  GstPad* request_new_pad(GstPadTemplate*, const gchar* name, const GstCaps*) {
    return streams_.add_secondary(name);
  }
  void release_pad(GstPad* pad) { streams_.remove_secondary(pad); }

  Guarded<GateSettings> settings_;
  Notices notices_;
  Streams streams_;
  std::atomic<bool> is_started_ = false;
};

}  // namespace
}  // namespace cammeta::gate

GST_ELEMENT_REGISTER_DEFINE(cammetagate, "cammetagate", GST_RANK_NONE,
                            cammeta::element_type<cammeta::gate::Gate>());

#undef GST_CAT_DEFAULT
