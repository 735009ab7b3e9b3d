// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/convert/convert.h"

#include <gst/base/gstbasetransform.h>

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "elements/convert/regions.h"
#include "meta/meta.h"
#include "support/element.h"

GST_DEBUG_CATEGORY_STATIC(convert_debug);
#define GST_CAT_DEFAULT convert_debug

namespace cammeta::convert {
namespace {

struct ConverterSettings {
  bool alerts_only = false;
  WindowGeometry geometry;
};

class Converter
    : public ElementState<GstBaseTransform, GstBaseTransformClass, gst_base_transform_get_type> {
 public:
  static constexpr const char* type_name = "GstCamMetaConvert";
  static ElementDescription describe();
  static void set_up_class(ParentClass* klass);

  explicit Converter(GstElement* element) : ElementState(element) {
    gst_base_transform_set_gap_aware(instance(), TRUE);
  }

 private:
  gboolean start();
  gboolean set_caps(GstCaps* caps, GstCaps* same_caps);
  GstFlowReturn convert(GstBuffer* frame);
  std::vector<PlacedWindow> chosen_windows() const;
  void follow_tracks(GstClockTime now);

  Guarded<ConverterSettings> settings_;

  // The rest belongs to the streaming thread.
  Area picture_;
  bool warned_about_size_ = false;
  Record record_;
  // For each object in the last record, when its id first appeared.
  std::map<std::uint32_t, GstClockTime> first_seen_;
};

ElementDescription Converter::describe() {
  constexpr const char* caps =
      "video/x-raw(ANY); video/x-h264; video/x-h265; video/x-h263; "
      "video/mpeg, mpegversion = (int) 4, systemstream = (boolean) false; image/jpeg";
  const auto property = properties_in<&Converter::settings_>();
  return {.name = "cammetaconvert",
          .long_name = "Camera metadata converter",
          .classification = "Filter/Metadata/Video",
          .description =
              "Marks a camera's motion windows and objects as regions of interest, for detectors "
              "and encoders",
          .debug_category = &convert_debug,
          .pads = {{"sink", GST_PAD_SINK, GST_PAD_ALWAYS, caps},
                   {"src", GST_PAD_SRC, GST_PAD_ALWAYS, caps}},
          .properties = {property({"alerts-only", "Alerts only",
                                   "Leave out the windows in which the camera sees no motion"},
                                  &ConverterSettings::alerts_only),
                         windows_property(property), view_property(property)}};
}

void Converter::set_up_class(ParentClass* klass) {
  klass->start = virtual_function<&Converter::start>;
  klass->set_caps = virtual_function<&Converter::set_caps>;
  klass->transform_ip = virtual_function<&Converter::convert>;
}

gboolean Converter::start() {
  warned_about_size_ = false;
  first_seen_.clear();
  return TRUE;
}

gboolean Converter::set_caps(GstCaps* caps, GstCaps* /*same_caps*/) {
  picture_ = {};
  const GstStructure* structure = gst_caps_get_structure(caps, 0);
  gst_structure_get_int(structure, "width", &picture_.right);
  gst_structure_get_int(structure, "height", &picture_.bottom);
  GST_DEBUG_OBJECT(element(), "the picture is %dx%d", picture_.width(), picture_.height());
  return TRUE;
}

std::vector<PlacedWindow> Converter::chosen_windows() const {
  return settings_.read([&](const ConverterSettings& settings) {
    auto windows = settings.geometry.place(record_, picture_.width(), picture_.height());
    if (settings.alerts_only) {
      std::erase_if(windows, [](const PlacedWindow& window) { return window.alert != true; });
    }
    return windows;
  });
}

void Converter::follow_tracks(GstClockTime now) {
  if (is_receipt_only(record_)) return;
  std::map<std::uint32_t, GstClockTime> present;
  for (const Object& object : record_.objects()) {
    const auto known = first_seen_.find(object.id);
    present[object.id] = known == first_seen_.end() ? now : std::min(known->second, now);
  }
  first_seen_ = std::move(present);
}

GstFlowReturn Converter::convert(GstBuffer* frame) {
  if (!read_meta(frame, record_) || has_our_regions(frame)) {
    GST_LOG_OBJECT(element(), "%" GST_TIME_FORMAT ": %s", GST_TIME_ARGS(frame->pts),
                   find_meta(frame) ? "converted already" : "no record");
    return GST_FLOW_OK;
  }
  if (picture_.empty()) {
    if (!std::exchange(warned_about_size_, true)) {
      GST_ELEMENT_WARNING(element(), STREAM, FORMAT,
                          ("Cannot convert windows and objects: the caps give no width and height"),
                          ("Put a parser or a decoder in front of this element"));
    }
    return GST_FLOW_OK;
  }

  const auto windows = chosen_windows();
  const auto objects = place_objects(record_, picture_);
  GST_LOG_OBJECT(element(), "%" GST_TIME_FORMAT ": %zu of %zu windows, %zu of %zu objects",
                 GST_TIME_ARGS(frame->pts), windows.size(), record_.windows().size(),
                 objects.size(), record_.objects().size());
  for (const PlacedWindow& window : windows) add_window(frame, window, picture_);
  const GstSegment& segment = instance()->segment;
  const GstClockTime now = segment.format == GST_FORMAT_TIME
                               ? gst_segment_to_running_time(&segment, GST_FORMAT_TIME, frame->pts)
                               : GST_CLOCK_TIME_NONE;
  follow_tracks(now);
  for (const PlacedObject& placed : objects)
    add_object(frame, placed, {first_seen_[placed.object->id], now});
  return GST_FLOW_OK;
}

}  // namespace
}  // namespace cammeta::convert

GST_ELEMENT_REGISTER_DEFINE(cammetaconvert, "cammetaconvert", GST_RANK_NONE,
                            cammeta::element_type<cammeta::convert::Converter>());

#undef GST_CAT_DEFAULT
