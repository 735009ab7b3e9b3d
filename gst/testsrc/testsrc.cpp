#include "testsrc/testsrc.h"

#include <gst/video/video.h>

#include <mutex>
#include <string>

#include "meta/meta.h"
#include "record/calendar.h"
#include "support/owners.h"
#include "support/properties.h"
#include "testsrc/scene.h"
#include "testsrc/timeline.h"

GST_DEBUG_CATEGORY_STATIC(test_src_debug);
#define GST_CAT_DEFAULT test_src_debug

namespace cammeta::testsrc {
namespace {

constexpr const char* default_start_time = "2024-01-15T12:00:00+01:00";

enum Property : guint { prop_is_live = 1, prop_start_time };

GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS,
    GST_STATIC_CAPS("video/x-raw, format = (string) { I420, YV12, NV12, NV21, Y42B, Y444, YUY2, "
                    "UYVY, AYUV, I420_10LE, P010_10LE, BGRx, RGBx, xRGB, xBGR, BGRA, RGBA, "
                    "ARGB, ABGR, RGB, BGR, GRAY8 }, width = (int) [ 1, 16384 ], "
                    "height = (int) [ 1, 16384 ], framerate = (fraction) [ 0/1, 1000000/1 ], "
                    "interlace-mode = (string) progressive"));

// `now` is the time of the frame at `elapsed_ms`.
std::optional<Epoch> parse_epoch(const std::string& text, std::int64_t elapsed_ms) {
  const bool now = text == "now";
  const Owned<GTimeZone, g_time_zone_unref> utc(g_time_zone_new_utc());
  const Owned<GDateTime, g_date_time_unref> time(
      now ? g_date_time_new_now_local() : g_date_time_new_from_iso8601(text.c_str(), utc.get()));
  if (!time) return std::nullopt;
  Epoch epoch{
      g_date_time_to_unix(time.get()) * 1000 + g_date_time_get_microsecond(time.get()) / us_per_ms,
      static_cast<std::int32_t>(g_date_time_get_utc_offset(time.get()) / us_per_second)};
  // Whole hundredths, which is all that the Axis format holds.
  if (now) epoch.unix_ms = (epoch.unix_ms - elapsed_ms) / 10 * 10;
  return epoch;
}

struct State {
  // Guards the members up to the timeline; the rest belong to the streaming thread.
  std::mutex mutex;
  std::string start_time = default_start_time;
  std::optional<Epoch> epoch;
  Timeline timeline;

  GstVideoInfo info{};
  // The scene is painted in I420, and converted when another format is wanted.
  GstVideoInfo scene_info{};
  BufferPtr scene;
  Owned<GstVideoConverter, gst_video_converter_free> converter;
  Record record;
};

}  // namespace
}  // namespace cammeta::testsrc

struct _GstCamMetaTestSrc {
  GstPushSrc parent;
  cammeta::testsrc::State* state;
};

G_DEFINE_TYPE(GstCamMetaTestSrc, gst_cam_meta_test_src, GST_TYPE_PUSH_SRC)
GST_ELEMENT_REGISTER_DEFINE(cammetatestsrc, "cammetatestsrc", GST_RANK_NONE,
                            gst_cam_meta_test_src_get_type());

namespace cammeta::testsrc {
namespace {

State& state_of(gpointer element) { return *GST_CAM_META_TEST_SRC(element)->state; }
GstBaseSrcClass* parent_class() { return GST_BASE_SRC_CLASS(gst_cam_meta_test_src_parent_class); }

void set_property(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  State& state = state_of(object);
  if (id == prop_is_live) {
    gst_base_src_set_live(GST_BASE_SRC(object), g_value_get_boolean(value));
  } else if (id == prop_start_time) {
    const char* text = g_value_get_string(value);
    const std::lock_guard lock(state.mutex);
    state.start_time = text ? text : default_start_time;
    state.epoch.reset();
  } else {
    G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void get_property(GObject* object, guint id, GValue* value, GParamSpec* spec) {
  State& state = state_of(object);
  if (id == prop_is_live) {
    g_value_set_boolean(value, gst_base_src_is_live(GST_BASE_SRC(object)));
  } else if (id == prop_start_time) {
    const std::lock_guard lock(state.mutex);
    g_value_set_string(value, state.start_time.c_str());
  } else {
    G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void finalize(GObject* object) {
  delete &state_of(object);
  G_OBJECT_CLASS(parent_class())->finalize(object);
}

gboolean stop(GstBaseSrc* src) {
  State& state = state_of(src);
  const std::lock_guard lock(state.mutex);
  state.epoch.reset();
  state.timeline = {};
  state.converter.reset();
  state.scene.reset();
  return TRUE;
}

GstCaps* fixate(GstBaseSrc* src, GstCaps* caps) {
  caps = gst_caps_make_writable(caps);
  GstStructure* structure = gst_caps_get_structure(caps, 0);
  gst_structure_fixate_field_nearest_int(structure, "width", window_space.width);
  gst_structure_fixate_field_nearest_int(structure, "height", window_space.height);
  gst_structure_fixate_field_nearest_fraction(structure, "framerate", 25, 1);
  gst_structure_fixate_field_string(structure, "format", "I420");
  if (!gst_structure_has_field(structure, "pixel-aspect-ratio")) {
    gst_structure_set(structure, "pixel-aspect-ratio", GST_TYPE_FRACTION, 1, 1, nullptr);
  }
  gst_structure_fixate_field_nearest_fraction(structure, "pixel-aspect-ratio", 1, 1);
  return parent_class()->fixate(src, caps);
}

gboolean set_caps(GstBaseSrc* src, GstCaps* caps) {
  State& state = state_of(src);
  GstVideoInfo& info = state.info;
  if (!gst_video_info_from_caps(&info, caps)) return FALSE;
  GST_DEBUG_OBJECT(src, "producing %" GST_PTR_FORMAT, caps);

  state.converter.reset();
  state.scene.reset();
  if (GST_VIDEO_INFO_FORMAT(&info) != GST_VIDEO_FORMAT_I420) {
    gst_video_info_set_format(&state.scene_info, GST_VIDEO_FORMAT_I420, info.width, info.height);
    state.scene_info.fps_n = info.fps_n;
    state.scene_info.fps_d = info.fps_d;
    state.scene.reset(gst_buffer_new_allocate(nullptr, state.scene_info.size, nullptr));
    state.converter.reset(gst_video_converter_new(&state.scene_info, &info, nullptr));
    if (!state.converter) return FALSE;
  }
  const std::lock_guard lock(state.mutex);
  state.timeline.set_rate(info.fps_n, info.fps_d);
  return TRUE;
}

// The base class sets up a pool with whatever size the query names.
gboolean decide_allocation(GstBaseSrc* src, GstQuery* query) {
  auto size = static_cast<guint>(state_of(src).info.size);
  if (gst_query_get_n_allocation_pools(query) == 0) {
    const ObjectPtr<GstBufferPool> pool(gst_video_buffer_pool_new());
    gst_query_add_allocation_pool(query, pool.get(), size, 0, 0);
    return parent_class()->decide_allocation(src, query);
  }
  GstBufferPool* offered = nullptr;
  guint offered_size = 0;
  guint min = 0;
  guint max = 0;
  gst_query_parse_nth_allocation_pool(query, 0, &offered, &offered_size, &min, &max);
  const ObjectPtr<GstBufferPool> pool(offered ? offered : gst_video_buffer_pool_new());
  if (gst_query_find_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr)) {
    GstStructure* config = gst_buffer_pool_get_config(pool.get());
    GstCaps* caps = nullptr;
    gst_query_parse_allocation(query, &caps, nullptr);
    gst_buffer_pool_config_set_params(config, caps, std::max(size, offered_size), min, max);
    gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META);
    gst_buffer_pool_set_config(pool.get(), config);
  }
  gst_query_set_nth_allocation_pool(query, 0, pool.get(), std::max(size, offered_size), min, max);
  return parent_class()->decide_allocation(src, query);
}

gboolean do_seek(GstBaseSrc* src, GstSegment* segment) {
  State& state = state_of(src);
  const bool reverse = segment->rate < 0;
  // An endless stream has no end to play backwards from.
  if (reverse && !GST_CLOCK_TIME_IS_VALID(segment->stop)) return FALSE;
  segment->time = segment->start;
  const std::lock_guard lock(state.mutex);
  state.timeline.seek(segment->position, reverse);
  return TRUE;
}

GstClockTime frame_duration(State& state) {
  const std::lock_guard lock(state.mutex);
  return state.timeline.frame_duration();
}

gboolean query(GstBaseSrc* src, GstQuery* query) {
  const GstClockTime frame = frame_duration(state_of(src));
  if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY && GST_CLOCK_TIME_IS_VALID(frame)) {
    gst_query_set_latency(query, gst_base_src_is_live(src), frame, GST_CLOCK_TIME_NONE);
    return TRUE;
  }
  if (GST_QUERY_TYPE(query) == GST_QUERY_DURATION && GST_CLOCK_TIME_IS_VALID(frame)) {
    GstFormat format = GST_FORMAT_UNDEFINED;
    gst_query_parse_duration(query, &format, nullptr);
    if (format == GST_FORMAT_TIME && src->num_buffers >= 0) {
      gst_query_set_duration(query, format, static_cast<gint64>(frame) * src->num_buffers);
      return TRUE;
    }
  }
  return parent_class()->query(src, query);
}

// A live source waits for each frame's time.
void get_times(GstBaseSrc* src, GstBuffer* buffer, GstClockTime* start, GstClockTime* end) {
  if (!gst_base_src_is_live(src)) return;
  *start = GST_BUFFER_PTS(buffer);
  if (GST_BUFFER_DURATION_IS_VALID(buffer)) *end = *start + GST_BUFFER_DURATION(buffer);
}

bool paint(State& state, const Moment& moment, GstBuffer* buffer) {
  GstVideoFrame frame;
  if (!gst_video_frame_map(&frame, &state.info, buffer, GST_MAP_READWRITE)) return false;
  const Owned<GstVideoFrame, gst_video_frame_unmap> mapped(&frame);
  if (!state.converter) {
    paint_scene(moment, frame);
    return true;
  }
  GstVideoFrame scene;
  if (!gst_video_frame_map(&scene, &state.scene_info, state.scene.get(), GST_MAP_READWRITE)) {
    return false;
  }
  const Owned<GstVideoFrame, gst_video_frame_unmap> mapped_scene(&scene);
  paint_scene(moment, scene);
  gst_video_converter_frame(state.converter.get(), &scene, &frame);
  return true;
}

GstFlowReturn fill(GstPushSrc* src, GstBuffer* buffer) {
  State& state = state_of(src);
  std::unique_lock lock(state.mutex);
  const auto slot = state.timeline.next();
  if (!slot) return GST_FLOW_EOS;
  const auto elapsed_ms = static_cast<std::int64_t>(slot->start / GST_MSECOND);
  if (!state.epoch) state.epoch = parse_epoch(state.start_time, elapsed_ms);
  if (!state.epoch) {
    const std::string text = state.start_time;
    lock.unlock();
    GST_ELEMENT_ERROR(src, RESOURCE, SETTINGS,
                      ("start-time \"%s\" is neither \"now\" nor a time like %s", text.c_str(),
                       default_start_time),
                      (nullptr));
    return GST_FLOW_ERROR;
  }
  describe(elapsed_ms, *state.epoch, static_cast<double>(state.info.fps_n) / state.info.fps_d,
           state.record);
  lock.unlock();

  if (!paint(state, moment_at(elapsed_ms), buffer)) {
    GST_ELEMENT_ERROR(src, RESOURCE, WRITE, ("Could not map a video frame"), (nullptr));
    return GST_FLOW_ERROR;
  }
  GST_BUFFER_PTS(buffer) = slot->start;
  GST_BUFFER_DURATION(buffer) = slot->duration;
  GST_BUFFER_OFFSET(buffer) = slot->number;
  GST_BUFFER_OFFSET_END(buffer) = slot->number + 1;
  attach_meta(buffer, state.record);
  return GST_FLOW_OK;
}

}  // namespace
}  // namespace cammeta::testsrc

static void gst_cam_meta_test_src_class_init(GstCamMetaTestSrcClass* klass) {
  using namespace cammeta;
  using namespace cammeta::testsrc;
  GST_DEBUG_CATEGORY_INIT(test_src_debug, "cammetatestsrc", 0, "Simulated camera");

  GObjectClass* object_class = G_OBJECT_CLASS(klass);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  g_object_class_install_property(
      object_class, prop_is_live,
      g_param_spec_boolean("is-live", "Is live", "Produce frames in real time, as a camera does",
                           FALSE, live_property));
  g_object_class_install_property(
      object_class, prop_start_time,
      g_param_spec_string("start-time", "Start time",
                          "The camera's clock and time zone at the first frame, in ISO 8601, or "
                          "\"now\" for this machine's",
                          default_start_time, live_property));

  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  gst_element_class_add_static_pad_template(element_class, &src_template);
  gst_element_class_set_static_metadata(
      element_class, "Simulated camera", "Source/Video",
      "Creates video of a moving object, with the metadata that a camera would send for it",
      element_author);

  GstBaseSrcClass* base_class = GST_BASE_SRC_CLASS(klass);
  base_class->stop = stop;
  base_class->fixate = fixate;
  base_class->set_caps = set_caps;
  base_class->decide_allocation = decide_allocation;
  base_class->is_seekable = [](GstBaseSrc*) -> gboolean { return TRUE; };
  base_class->do_seek = do_seek;
  base_class->query = query;
  base_class->get_times = get_times;
  GST_PUSH_SRC_CLASS(klass)->fill = fill;
}

static void gst_cam_meta_test_src_init(GstCamMetaTestSrc* self) {
  self->state = new cammeta::testsrc::State;
  gst_base_src_set_format(GST_BASE_SRC(self), GST_FORMAT_TIME);
}
