// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meta/settings.h"

#include "vendors/vendors.h"

namespace cammeta {
namespace {

constexpr GEnumValue message_triggers[] = {
    {static_cast<gint>(MessageTrigger::record), "Every record", "record"},
    {static_cast<gint>(MessageTrigger::change),
     "The first record, then each change in an alarm, port, window, text, position or identity",
     "change"},
    {}};

void set_view(Options& options, const GValue* value) {
  options.view = view_from_value(value);
  options.view_is_invalid = !options.view && gst_value_array_get_size(value) > 0;
}

void get_view(const Options& options, GValue* value) { view_to_value(options.view, value); }

}  // namespace

std::vector<Property> Settings::make_properties(const PropertyMaker<Options>& property,
                                                Locate locate, VendorList vendors) {
  std::vector<Property> table = {
      property({"post-messages", "Post messages",
                "Post records on the bus as 'cammeta' element messages"},
               &Options::post_messages),
      property({"message-trigger", "Message trigger", "Which records are posted on the bus"},
               &Options::message_trigger, enum_type("GstCamMetaMessageTrigger", message_triggers)),
      property({"camera-id", "Camera ID", "A name to put in every record, to tell cameras apart"},
               &Options::camera_id),
      property({"timezone", "Time zone",
                "The camera's IANA time zone, such as Europe/Paris. It gives UTC to a camera that "
                "sends only local time, and local time to one that sends only UTC"},
               &Options::timezone),
      property({"text-encoding", "Text encoding",
                "The character set of the camera's text, such as ISO-8859-1, BIG5, GBK or "
                "SHIFT_JIS (NULL = UTF-8)"},
               &Options::text_encoding),
      property({"hold-time", "Hold time",
                "For how many nanoseconds frames with no record repeat the last one, marked as "
                "held and with its times advanced (0 = never)"},
               &Options::hold_time),
      {g_param_spec_boxed("stats", "Statistics",
                          "How many frames have passed, how many had a record, and how many had "
                          "damaged metadata",
                          GST_TYPE_STRUCTURE, read_only_property),
       nullptr, [locate](GObject* object, GValue* value) {
         g_value_take_boxed(value, locate(object).stats_structure().release());
       }}};
  if (sends_views(vendors)) {
    table.push_back(property(
        view_param_spec("The part of window space that the picture shows, as <x,y,width,height>, "
                        "in place of the view that the camera sends"),
        set_view, get_view));
  }
  if (has_models(vendors)) {
    table.push_back(
        property({"model", "Model",
                  "The camera's model, such as SNC-RZ25, which gives pan and tilt in degrees"},
                 &Options::model));
  }
  return table;
}

StructurePtr Settings::stats_structure() const {
  return StructurePtr(gst_structure_new("application/x-cammeta-stats",                    //
                                        "frames", G_TYPE_UINT64, stats.frames.value(),    //
                                        "records", G_TYPE_UINT64, stats.records.value(),  //
                                        "damaged", G_TYPE_UINT64, stats.damaged.value(), nullptr));
}

}  // namespace cammeta
