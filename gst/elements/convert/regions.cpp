// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/convert/regions.h"

#include <gst/video/video.h>

#include <algorithm>
#include <atomic>
#include <optional>
#include <string>

#include "config.h"

#if HAVE_ANALYTICS
#include <gst/analytics/analytics.h>
#endif

namespace cammeta::convert {
namespace {

constexpr const char* parameter_name = "cammeta";

// A quark is never freed, so a camera that invents classes without end must not get one for each.
GQuark type_of_class(const std::string& name) {
  constexpr unsigned max_new_quarks = 256;
  static std::atomic<unsigned> new_quarks = 0;
  if (name.empty()) return g_quark_from_static_string("object");
  if (const GQuark known = g_quark_try_string(name.c_str())) return known;
  if (std::ranges::count(known_classes, name) == 0) {
    if (new_quarks >= max_new_quarks) return g_quark_from_static_string("object");
    ++new_quarks;
  }
  return g_quark_from_string(name.c_str());
}

GstStructure* new_parameter(guint id) {
  return gst_structure_new(parameter_name, "id", G_TYPE_UINT, id, nullptr);
}

// Takes `parameter` over.
void add_region(GstBuffer* frame, GQuark type, guint id, const Area& area, GstStructure* parameter,
                [[maybe_unused]] double confidence,
                [[maybe_unused]] std::optional<TrackTimes> times) {
  GstVideoRegionOfInterestMeta* region = gst_buffer_add_video_region_of_interest_meta_id(
      frame, type, area.left, area.top, area.width(), area.height());
  region->id = static_cast<gint>(id);
  gst_video_region_of_interest_meta_add_param(region, parameter);

#if HAVE_ANALYTICS
  GstAnalyticsRelationMeta* meta = gst_buffer_get_analytics_relation_meta(frame);
  if (!meta) meta = gst_buffer_add_analytics_relation_meta(frame);
  GstAnalyticsODMtd detection;
  gst_analytics_relation_meta_add_od_mtd(meta, type, area.left, area.top, area.width(),
                                         area.height(), static_cast<float>(confidence), &detection);
  if (!times) return;
  GstAnalyticsTrackingMtd track;
  if (!gst_analytics_relation_meta_add_tracking_mtd(meta, id, times->first_seen, &track)) return;
  gst_analytics_tracking_mtd_update_last_seen(&track, times->now);
  gst_analytics_relation_meta_set_relation(meta, GST_ANALYTICS_REL_TYPE_RELATE_TO, detection.id,
                                           track.id);
#endif
}

}  // namespace

void add_window(GstBuffer* frame, const PlacedWindow& window, const Area& picture) {
  GstStructure* parameter = new_parameter(window.id);
  if (window.alert) {
    gst_structure_set(parameter, "alert", G_TYPE_BOOLEAN, gboolean{*window.alert}, nullptr);
  }
  if (window.level) {
    gst_structure_set(parameter, "level", G_TYPE_UINT, guint{*window.level}, nullptr);
  }
  if (!window.name.empty()) {
    gst_structure_set(parameter, "name", G_TYPE_STRING, window.name.c_str(), nullptr);
  }
  const double level = window.level.value_or(window.alert == true ? limits::level : 0);
  add_region(frame, g_quark_from_static_string("motion"), window.id, window.bounds.within(picture),
             parameter, level / limits::level, std::nullopt);
}

void add_object(GstBuffer* frame, const PlacedObject& placed, TrackTimes times) {
  const Object& object = *placed.object;
  const double confidence = to_fraction(object.confidence.value_or(fraction_scale));
  GstStructure* parameter = new_parameter(object.id);
  if (!object.class_name.empty()) {
    gst_structure_set(parameter, "class", G_TYPE_STRING, object.class_name.c_str(), nullptr);
  }
  if (object.confidence) {
    gst_structure_set(parameter, "confidence", G_TYPE_DOUBLE, confidence, nullptr);
  }
  add_region(frame, type_of_class(object.class_name), object.id, placed.bounds, parameter,
             confidence, times);
}

bool has_our_regions(GstBuffer* frame) {
  gpointer position = nullptr;
  while (GstMeta* meta = gst_buffer_iterate_meta_filtered(
             frame, &position, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE)) {
    auto* region = reinterpret_cast<GstVideoRegionOfInterestMeta*>(meta);
    if (gst_video_region_of_interest_meta_get_param(region, parameter_name)) return true;
  }
  return false;
}

}  // namespace cammeta::convert
