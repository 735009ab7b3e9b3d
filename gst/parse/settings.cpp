#include "parse/settings.h"

#include <algorithm>

#include "sony/sony.h"
#include "support/properties.h"
#include "vivotek/vivotek.h"

namespace cammeta {
namespace {

enum Property : guint {
  post_messages = 1,
  message_trigger,
  camera_id,
  time_zone,
  hold_time,
  view,
  model,
  statistics,
};

GType message_trigger_type() {
  static const GEnumValue values[] = {
      {static_cast<gint>(MessageTrigger::record), "Every record", "record"},
      {static_cast<gint>(MessageTrigger::change),
       "The first record, then each change in an alarm, port, window, text, position or identity",
       "change"},
      {}};
  static const GType type = [] {
    const GType registered = g_enum_register_static("GstCamMetaMessageTrigger", values);
    gst_type_mark_as_plugin_api(registered, static_cast<GstPluginAPIFlags>(0));
    return registered;
  }();
  return type;
}

std::string text_from(const GValue* value) {
  const char* text = g_value_get_string(value);
  return text ? text : "";
}

void text_to(const std::string& text, GValue* value) {
  g_value_set_string(value, text.empty() ? nullptr : text.c_str());
}

}  // namespace

void Settings::install(GObjectClass* object_class, VendorList vendors) {
  const auto add = [&](Property id, GParamSpec* spec) {
    g_object_class_install_property(object_class, id, spec);
  };
  const auto reads = [&](const Vendor& vendor) {
    return std::ranges::find(vendors, &vendor) != vendors.end();
  };
  const Options defaults;

  add(post_messages, g_param_spec_boolean("post-messages", "Post messages",
                                          "Post records on the bus as 'cammeta' element messages",
                                          defaults.post_messages, live_property));
  add(message_trigger,
      g_param_spec_enum("message-trigger", "Message trigger", "Which records are posted on the bus",
                        message_trigger_type(), static_cast<gint>(defaults.message_trigger),
                        live_property));
  add(camera_id, g_param_spec_string("camera-id", "Camera ID",
                                     "A name to put in every record, to tell cameras apart",
                                     nullptr, live_property));
  add(time_zone,
      g_param_spec_string("timezone", "Time zone",
                          "The camera's IANA time zone, such as Europe/Paris, which gives "
                          "UTC to a camera that sends only local time",
                          nullptr, live_property));
  add(hold_time,
      g_param_spec_uint64("hold-time", "Hold time",
                          "For how many nanoseconds frames with no record repeat the last "
                          "one, marked as held and with its times advanced (0 = never)",
                          0, G_MAXUINT64, defaults.hold_time, live_property));
  add(statistics, g_param_spec_boxed("stats", "Statistics",
                                     "How many frames have passed, how many had a record, and how "
                                     "many had damaged metadata",
                                     GST_TYPE_STRUCTURE, read_only_property));
  if (reads(vivotek::vendor)) {
    add(view, view_param_spec("The part of window space that the picture shows, as "
                              "<x,y,width,height>, in place of what a Vivotek record says"));
  }
  if (reads(sony::vendor)) {
    add(model, g_param_spec_string("model", "Model",
                                   "The Sony camera's model, such as SNC-RZ25, which gives pan and "
                                   "tilt in degrees",
                                   nullptr, live_property));
  }
}

void Settings::set(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  const std::scoped_lock lock(mutex_);
  version_.fetch_add(1, std::memory_order_relaxed);
  switch (id) {
    case post_messages:
      options_.post_messages = g_value_get_boolean(value) != FALSE;
      break;
    case message_trigger:
      options_.message_trigger = static_cast<MessageTrigger>(g_value_get_enum(value));
      break;
    case camera_id:
      options_.camera_id = text_from(value);
      break;
    case time_zone:
      options_.timezone = text_from(value);
      break;
    case hold_time:
      options_.hold_time = g_value_get_uint64(value);
      break;
    case view:
      options_.view = view_from_value(value);
      options_.view_is_invalid = !options_.view && gst_value_array_get_size(value) > 0;
      break;
    case model:
      options_.model = text_from(value);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void Settings::get(GObject* object, guint id, GValue* value, GParamSpec* spec) const {
  const std::scoped_lock lock(mutex_);
  switch (id) {
    case post_messages:
      return g_value_set_boolean(value, options_.post_messages);
    case message_trigger:
      return g_value_set_enum(value, static_cast<gint>(options_.message_trigger));
    case camera_id:
      return text_to(options_.camera_id, value);
    case time_zone:
      return text_to(options_.timezone, value);
    case hold_time:
      return g_value_set_uint64(value, options_.hold_time);
    case view:
      return view_to_value(options_.view, value);
    case model:
      return text_to(options_.model, value);
    case statistics:
      return g_value_take_boxed(
          value, gst_structure_new("application/x-cammeta-stats",                    //
                                   "frames", G_TYPE_UINT64, stats.frames.value(),    //
                                   "records", G_TYPE_UINT64, stats.records.value(),  //
                                   "damaged", G_TYPE_UINT64, stats.damaged.value(), nullptr));
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

}  // namespace cammeta
