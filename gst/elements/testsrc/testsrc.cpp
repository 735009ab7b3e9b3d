// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/testsrc/testsrc.h"

#include <gst/base/gstpushsrc.h>
#include <gst/video/video.h>

#include <algorithm>
#include <optional>
#include <string>

#include "elements/testsrc/frame_grid.h"
#include "elements/testsrc/scene.h"
#include "meta/meta.h"
#include "record/calendar.h"
#include "support/element.h"
#include "support/owners.h"

GST_DEBUG_CATEGORY_STATIC(test_src_debug);
#define GST_CAT_DEFAULT test_src_debug

namespace cammeta::testsrc {
namespace {

constexpr const char* default_start_time = "2024-01-15T12:00:00+01:00";

// The text "now" gives the frame at `elapsed_ms` the present time.
std::optional<StartTime> parse_start_time(const std::string& text, std::int64_t elapsed_ms) {
  const bool now = text == "now";
  const Owned<GTimeZone, g_time_zone_unref> utc(g_time_zone_new_utc());
  const Owned<GDateTime, g_date_time_unref> time(
      now ? g_date_time_new_now_local() : g_date_time_new_from_iso8601(text.c_str(), utc.get()));
  if (!time) return std::nullopt;
  StartTime start{
      g_date_time_to_unix(time.get()) * 1000 + g_date_time_get_microsecond(time.get()) / us_per_ms,
      static_cast<std::int32_t>(g_date_time_get_utc_offset(time.get()) / us_per_second)};
  // The Axis format holds only hundredths of a second, and must give the same time back.
  if (now) start.unix_ms = (start.unix_ms - elapsed_ms) / 10 * 10;
  return start;
}

struct TestSourceSettings {
  bool objects = false;
  std::string start_time_text = default_start_time;
  // Worked out at the next frame, since "now" means that frame's time.
  std::optional<StartTime> start_time;
};

class TestSource : public ElementState<GstPushSrc, GstPushSrcClass, gst_push_src_get_type> {
 public:
  static constexpr const char* type_name = "GstCamMetaTestSrc";
  static ElementDescription describe();
  static void set_up_class(ParentClass* klass);

  explicit TestSource(GstElement* element) : ElementState(element) {
    gst_base_src_set_format(base(), GST_FORMAT_TIME);
  }

 private:
  static GstBaseSrcClass* base_class() { return &parent_class()->parent_class; }
  GstBaseSrc* base() const { return &instance()->parent; }

  gboolean stop();
  GstCaps* fixate(GstCaps* caps);
  gboolean set_caps(GstCaps* caps);
  gboolean decide_allocation(GstQuery* query);
  gboolean do_seek(GstSegment* segment);
  gboolean query(GstQuery* query);
  void get_times(GstBuffer* buffer, GstClockTime* start, GstClockTime* end);
  GstFlowReturn fill(GstBuffer* buffer);
  bool paint(const SceneState& state, GstBuffer* buffer);
  bool make_record(std::int64_t elapsed_ms);

  Guarded<TestSourceSettings> settings_;
  // Seeks and queries reach this from other threads.
  Guarded<FrameGrid> grid_;

  // The rest belongs to the streaming thread.
  GstVideoInfo info_{};
  // The scene is painted in I420, and converted when another format is wanted.
  GstVideoInfo scene_info_{};
  BufferPtr scene_;
  Owned<GstVideoConverter, gst_video_converter_free> converter_;
  Record record_;
};

ElementDescription TestSource::describe() {
  constexpr const char* caps =
      "video/x-raw, format = (string) { I420, YV12, NV12, NV21, Y42B, Y444, YUY2, UYVY, AYUV, "
      "I420_10LE, P010_10LE, BGRx, RGBx, xRGB, xBGR, BGRA, RGBA, ARGB, ABGR, RGB, BGR, GRAY8 }, "
      "width = (int) [ 1, 16384 ], height = (int) [ 1, 16384 ], "
      "framerate = (fraction) [ 0/1, 1000000/1 ], interlace-mode = (string) progressive";
  const auto property = properties_in<&TestSource::settings_>();
  const Property is_live{
      g_param_spec_boolean("is-live", "Is live", "Produce frames in real time, as a camera does",
                           FALSE, live_property),
      [](GObject* object, const GValue* value) {
        gst_base_src_set_live(GST_BASE_SRC(object), g_value_get_boolean(value));
      },
      [](GObject* object, GValue* value) {
        g_value_set_boolean(value, gst_base_src_is_live(GST_BASE_SRC(object)));
      }};
  const Property start_time = property(
      g_param_spec_string("start-time", "Start time",
                          "The camera's clock and time zone at the first frame, in ISO 8601, or "
                          "\"now\" for this machine's",
                          default_start_time, live_property),
      [](TestSourceSettings& settings, const GValue* value) {
        const char* text = g_value_get_string(value);
        settings.start_time_text = text ? text : default_start_time;
        settings.start_time.reset();
      },
      [](const TestSourceSettings& settings, GValue* value) {
        g_value_set_string(value, settings.start_time_text.c_str());
      });
  const Property objects =
      property({"objects", "Objects", "Report the van as an object of the class \"vehicle\""},
               &TestSourceSettings::objects);
  return {.name = "cammetatestsrc",
          .long_name = "Simulated camera",
          .classification = "Source/Video",
          .description =
              "Creates video of a moving object, with the metadata that a camera would send for it",
          .debug_category = &test_src_debug,
          .pads = {{"src", GST_PAD_SRC, GST_PAD_ALWAYS, caps}},
          .properties = {is_live, start_time, objects}};
}

void TestSource::set_up_class(ParentClass* klass) {
  GstBaseSrcClass* source = &klass->parent_class;
  source->stop = virtual_function<&TestSource::stop>;
  source->fixate = virtual_function<&TestSource::fixate>;
  source->set_caps = virtual_function<&TestSource::set_caps>;
  source->decide_allocation = virtual_function<&TestSource::decide_allocation>;
  source->is_seekable = [](GstBaseSrc* /*source*/) -> gboolean { return TRUE; };
  source->do_seek = virtual_function<&TestSource::do_seek>;
  source->query = virtual_function<&TestSource::query>;
  source->get_times = virtual_function<&TestSource::get_times>;
  klass->fill = virtual_function<&TestSource::fill>;
}

gboolean TestSource::stop() {
  settings_.change([](TestSourceSettings& settings) { settings.start_time.reset(); });
  grid_.change([](FrameGrid& grid) { grid = {}; });
  converter_.reset();
  scene_.reset();
  return TRUE;
}

GstCaps* TestSource::fixate(GstCaps* caps) {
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
  return base_class()->fixate(base(), caps);
}

gboolean TestSource::set_caps(GstCaps* caps) {
  if (!gst_video_info_from_caps(&info_, caps)) return FALSE;
  GST_DEBUG_OBJECT(element(), "producing %" GST_PTR_FORMAT, caps);

  converter_.reset();
  scene_.reset();
  if (GST_VIDEO_INFO_FORMAT(&info_) != GST_VIDEO_FORMAT_I420) {
    gst_video_info_set_format(&scene_info_, GST_VIDEO_FORMAT_I420, info_.width, info_.height);
    scene_info_.fps_n = info_.fps_n;
    scene_info_.fps_d = info_.fps_d;
    scene_.reset(gst_buffer_new_allocate(nullptr, scene_info_.size, nullptr));
    converter_.reset(gst_video_converter_new(&scene_info_, &info_, nullptr));
    if (!converter_) return FALSE;
  }
  grid_.change([&](FrameGrid& grid) { grid.set_rate(info_.fps_n, info_.fps_d); });
  return TRUE;
}

// The base class sets up a pool with whatever size the query names, so the query must name one
// that holds a frame.
gboolean TestSource::decide_allocation(GstQuery* query) {
  auto size = static_cast<guint>(info_.size);
  if (gst_query_get_n_allocation_pools(query) == 0) {
    const ObjectPtr<GstBufferPool> pool(gst_video_buffer_pool_new());
    gst_query_add_allocation_pool(query, pool.get(), size, 0, 0);
    return base_class()->decide_allocation(base(), query);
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
  return base_class()->decide_allocation(base(), query);
}

gboolean TestSource::do_seek(GstSegment* segment) {
  const bool reverse = segment->rate < 0;
  // An endless stream has no end to play backwards from.
  if (reverse && !GST_CLOCK_TIME_IS_VALID(segment->stop)) return FALSE;
  segment->time = segment->start;
  GST_DEBUG_OBJECT(element(), "seeking to %" GST_SEGMENT_FORMAT, segment);
  grid_.change([&](FrameGrid& grid) { grid.seek(segment->position, reverse); });
  return TRUE;
}

gboolean TestSource::query(GstQuery* query) {
  const GstClockTime frame = grid_.get().frame_duration();
  if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY && GST_CLOCK_TIME_IS_VALID(frame)) {
    gst_query_set_latency(query, gst_base_src_is_live(base()), frame, GST_CLOCK_TIME_NONE);
    return TRUE;
  }
  if (GST_QUERY_TYPE(query) == GST_QUERY_DURATION && GST_CLOCK_TIME_IS_VALID(frame)) {
    GstFormat format = GST_FORMAT_UNDEFINED;
    gst_query_parse_duration(query, &format, nullptr);
    if (format == GST_FORMAT_TIME && base()->num_buffers >= 0) {
      gst_query_set_duration(query, format, static_cast<gint64>(frame) * base()->num_buffers);
      return TRUE;
    }
  }
  return base_class()->query(base(), query);
}

// A live source waits for each frame's time.
void TestSource::get_times(GstBuffer* buffer, GstClockTime* start, GstClockTime* end) {
  if (!gst_base_src_is_live(base())) return;
  *start = GST_BUFFER_PTS(buffer);
  if (GST_BUFFER_DURATION_IS_VALID(buffer)) *end = *start + GST_BUFFER_DURATION(buffer);
}

bool TestSource::paint(const SceneState& state, GstBuffer* buffer) {
  GstVideoFrame frame;
  if (!gst_video_frame_map(&frame, &info_, buffer, GST_MAP_READWRITE)) return false;
  const Owned<GstVideoFrame, gst_video_frame_unmap> mapped(&frame);
  if (!converter_) {
    paint_scene(state, frame);
    return true;
  }
  GstVideoFrame scene;
  if (!gst_video_frame_map(&scene, &scene_info_, scene_.get(), GST_MAP_READWRITE)) {
    return false;
  }
  const Owned<GstVideoFrame, gst_video_frame_unmap> mapped_scene(&scene);
  paint_scene(state, scene);
  gst_video_converter_frame(converter_.get(), &scene, &frame);
  return true;
}

bool TestSource::make_record(std::int64_t elapsed_ms) {
  TestSourceSettings now;
  settings_.change([&](TestSourceSettings& settings) {
    if (!settings.start_time) {
      settings.start_time = parse_start_time(settings.start_time_text, elapsed_ms);
    }
    now = settings;
  });
  if (!now.start_time) {
    GST_ELEMENT_ERROR(element(), RESOURCE, SETTINGS,
                      ("start-time \"%s\" is neither \"now\" nor a time like %s",
                       now.start_time_text.c_str(), default_start_time),
                      (nullptr));
    return false;
  }
  describe_scene(elapsed_ms, *now.start_time, static_cast<double>(info_.fps_n) / info_.fps_d,
                 record_);
  if (now.objects) describe_objects(elapsed_ms, record_);
  return true;
}

GstFlowReturn TestSource::fill(GstBuffer* buffer) {
  std::optional<FrameGrid::Frame> frame;
  grid_.change([&](FrameGrid& grid) { frame = grid.next(); });
  if (!frame) return GST_FLOW_EOS;
  GST_LOG_OBJECT(element(), "frame %" G_GUINT64_FORMAT " at %" GST_TIME_FORMAT, frame->number,
                 GST_TIME_ARGS(frame->start));

  const auto elapsed_ms = static_cast<std::int64_t>(frame->start / GST_MSECOND);
  if (!make_record(elapsed_ms)) return GST_FLOW_ERROR;
  if (!paint(scene_at(elapsed_ms), buffer)) {
    GST_ELEMENT_ERROR(element(), RESOURCE, WRITE, ("Could not map a video frame"), (nullptr));
    return GST_FLOW_ERROR;
  }
  GST_BUFFER_PTS(buffer) = frame->start;
  GST_BUFFER_DURATION(buffer) = frame->duration;
  GST_BUFFER_OFFSET(buffer) = frame->number;
  GST_BUFFER_OFFSET_END(buffer) = frame->number + 1;
  attach_meta(buffer, record_);
  return GST_FLOW_OK;
}

}  // namespace
}  // namespace cammeta::testsrc

GST_ELEMENT_REGISTER_DEFINE(cammetatestsrc, "cammetatestsrc", GST_RANK_NONE,
                            cammeta::element_type<cammeta::testsrc::TestSource>());

#undef GST_CAT_DEFAULT
