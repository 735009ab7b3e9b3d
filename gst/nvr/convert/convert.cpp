#include "nvr/convert/convert.h"

#include <gst/video/video.h>

#include <mutex>
#include <utility>

#include "config.h"
#include "meta/meta.h"
#include "nvr/convert/window_geometry.h"
#include "support/properties.h"

#if HAVE_ANALYTICS
#include <gst/analytics/analytics.h>
#endif

GST_DEBUG_CATEGORY_STATIC(convert_debug);
#define GST_CAT_DEFAULT convert_debug

namespace cammeta::convert {
namespace {

constexpr const char* region_type = "motion";
constexpr const char* parameter_name = "cammeta";

constexpr const char* video_caps =
    "video/x-raw(ANY); video/x-h264; video/x-h265; video/x-h263; "
    "video/mpeg, mpegversion = (int) 4, systemstream = (boolean) false; image/jpeg";
GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(video_caps));
GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(video_caps));

enum Property : guint { prop_alerts_only = 1, prop_windows, prop_view };

struct State {
  // Guards the properties; the rest belongs to the streaming thread.
  std::mutex mutex;
  bool alerts_only = false;
  WindowGeometry geometry;

  Area picture;
  bool warned_of_size = false;
  Record record;
};

}  // namespace
}  // namespace cammeta::convert

struct _GstCamMetaConvert {
  GstBaseTransform parent;
  cammeta::convert::State* state;
};

G_DEFINE_TYPE(GstCamMetaConvert, gst_cam_meta_convert, GST_TYPE_BASE_TRANSFORM)
GST_ELEMENT_REGISTER_DEFINE(cammetaconvert, "cammetaconvert", GST_RANK_NONE,
                            gst_cam_meta_convert_get_type());

namespace cammeta::convert {
namespace {

State& state_of(gpointer element) { return *GST_CAM_META_CONVERT(element)->state; }

void set_property(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  State& state = state_of(object);
  const std::lock_guard lock(state.mutex);
  switch (id) {
    case prop_alerts_only:
      state.alerts_only = g_value_get_boolean(value);
      return;
    case prop_windows:
      return state.geometry.set_windows(object, value);
    case prop_view:
      return state.geometry.set_view(object, value);
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void get_property(GObject* object, guint id, GValue* value, GParamSpec* spec) {
  State& state = state_of(object);
  const std::lock_guard lock(state.mutex);
  switch (id) {
    case prop_alerts_only:
      return g_value_set_boolean(value, state.alerts_only);
    case prop_windows:
      return state.geometry.get_windows(value);
    case prop_view:
      return state.geometry.get_view(value);
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void finalize(GObject* object) {
  delete &state_of(object);
  G_OBJECT_CLASS(gst_cam_meta_convert_parent_class)->finalize(object);
}

gboolean start(GstBaseTransform* transform) {
  state_of(transform).warned_of_size = false;
  return TRUE;
}

gboolean set_caps(GstBaseTransform* transform, GstCaps* caps, GstCaps* /*same_caps*/) {
  Area& picture = state_of(transform).picture = {};
  const GstStructure* structure = gst_caps_get_structure(caps, 0);
  gst_structure_get_int(structure, "width", &picture.right);
  gst_structure_get_int(structure, "height", &picture.bottom);
  GST_DEBUG_OBJECT(transform, "picture is %dx%d", picture.width(), picture.height());
  return TRUE;
}

bool is_converted(GstBuffer* buffer) {
  gpointer position = nullptr;
  while (GstMeta* meta = gst_buffer_iterate_meta_filtered(
             buffer, &position, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE)) {
    auto* region = reinterpret_cast<GstVideoRegionOfInterestMeta*>(meta);
    if (gst_video_region_of_interest_meta_get_param(region, parameter_name)) return true;
  }
  return false;
}

void add_region(GstBuffer* buffer, const PlacedWindow& window, const Area& area) {
  GstStructure* parameter =
      gst_structure_new(parameter_name, "id", G_TYPE_UINT, window.id, nullptr);
  if (window.alert) {
    gst_structure_set(parameter, "alert", G_TYPE_BOOLEAN, gboolean{*window.alert}, nullptr);
  }
  if (window.level) {
    gst_structure_set(parameter, "level", G_TYPE_UINT, guint{*window.level}, nullptr);
  }
  GstVideoRegionOfInterestMeta* region = gst_buffer_add_video_region_of_interest_meta(
      buffer, region_type, area.left, area.top, area.width(), area.height());
  region->id = static_cast<gint>(window.id);
  gst_video_region_of_interest_meta_add_param(region, parameter);
}

#if HAVE_ANALYTICS
void add_object(GstBuffer* buffer, const PlacedWindow& window, const Area& area) {
  GstAnalyticsRelationMeta* meta = gst_buffer_get_analytics_relation_meta(buffer);
  if (!meta) meta = gst_buffer_add_analytics_relation_meta(buffer);
  const unsigned level = window.level.value_or(window.alert == true ? limits::level : 0);
  GstAnalyticsODMtd object;
  gst_analytics_relation_meta_add_od_mtd(meta, g_quark_from_static_string(region_type), area.left,
                                         area.top, area.width(), area.height(),
                                         static_cast<float>(level) / limits::level, &object);
}
#endif

std::vector<PlacedWindow> chosen_windows(State& state) {
  const std::lock_guard lock(state.mutex);
  auto windows = state.geometry.place(state.record, state.picture.width(), state.picture.height());
  if (state.alerts_only) {
    std::erase_if(windows, [](const PlacedWindow& window) { return window.alert != true; });
  }
  return windows;
}

GstFlowReturn transform_ip(GstBaseTransform* transform, GstBuffer* buffer) {
  State& state = state_of(transform);
  if (!read_meta(buffer, state.record) || is_converted(buffer)) return GST_FLOW_OK;
  if (state.picture.empty()) {
    if (!std::exchange(state.warned_of_size, true)) {
      GST_ELEMENT_WARNING(transform, STREAM, FORMAT,
                          ("Cannot convert windows: the caps give no width and height"),
                          ("Put a parser or a decoder in front of this element"));
    }
    return GST_FLOW_OK;
  }
  for (const PlacedWindow& window : chosen_windows(state)) {
    const Area area = window.bounds.within(state.picture);
    add_region(buffer, window, area);
#if HAVE_ANALYTICS
    add_object(buffer, window, area);
#endif
  }
  return GST_FLOW_OK;
}

}  // namespace
}  // namespace cammeta::convert

static void gst_cam_meta_convert_class_init(GstCamMetaConvertClass* klass) {
  using namespace cammeta;
  using namespace cammeta::convert;
  GST_DEBUG_CATEGORY_INIT(convert_debug, "cammetaconvert", 0, "Camera metadata converter");

  GObjectClass* object_class = G_OBJECT_CLASS(klass);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  g_object_class_install_property(
      object_class, prop_alerts_only,
      g_param_spec_boolean("alerts-only", "Alerts only",
                           "Convert only the windows in which the camera sees motion", FALSE,
                           live_property));
  WindowGeometry::install_properties(object_class, prop_windows, prop_view);

  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  gst_element_class_add_static_pad_template(element_class, &sink_template);
  gst_element_class_add_static_pad_template(element_class, &src_template);
  gst_element_class_set_static_metadata(
      element_class, "Camera metadata converter", "Filter/Metadata/Video",
      "Marks a camera's motion windows as regions of interest, for detectors and encoders",
      element_author);

  GstBaseTransformClass* transform_class = GST_BASE_TRANSFORM_CLASS(klass);
  transform_class->start = start;
  transform_class->set_caps = set_caps;
  transform_class->transform_ip = transform_ip;
}

static void gst_cam_meta_convert_init(GstCamMetaConvert* self) {
  self->state = new cammeta::convert::State;
  gst_base_transform_set_gap_aware(GST_BASE_TRANSFORM(self), TRUE);
}
