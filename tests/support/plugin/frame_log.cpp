// SPDX-License-Identifier: LGPL-2.1-or-later
// A sink that outranks all others, so that autovideosink and playbin pick it and the lines in the
// manual run as they stand. It appends a JSON line for each buffer to the file $FRAME_LOG.

#include <gst/base/gstbasesink.h>
#include <gst/video/video.h>

#include <fstream>
#include <mutex>
#include <sstream>

#include "buffer_log.h"
#include "meta/json.h"
#include "meta/meta.h"
#include "support/owners.h"

struct GstFrameLog {
  GstBaseSink parent;
};

struct GstFrameLogClass {
  GstBaseSinkClass parent_class;
};

G_DEFINE_TYPE(GstFrameLog, gst_frame_log, GST_TYPE_BASE_SINK)

namespace cammeta {
namespace {

GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
                            GST_STATIC_CAPS("video/x-raw, format = I420; audio/x-raw"));

// The brightness along the line on which the van of cammetatestsrc drives, in base64.
std::string van_line(GstBuffer* picture, const GstCaps* caps) {
  GstVideoInfo info;
  GstVideoFrame frame;
  if (!gst_video_info_from_caps(&info, caps) ||
      !gst_video_frame_map(&frame, &info, picture, GST_MAP_READ)) {
    return "";
  }
  const Owned<GstVideoFrame, gst_video_frame_unmap> mapped(&frame);
  const int y = info.height * 187 / 240;
  const guint8* line =
      GST_VIDEO_FRAME_COMP_DATA(&frame, 0) + y * GST_VIDEO_FRAME_COMP_STRIDE(&frame, 0);
  return StringPtr(g_base64_encode(line, info.width)).get();
}

GstFlowReturn render(GstBaseSink* sink, GstBuffer* buffer) {
  const CapsPtr caps(gst_pad_get_current_caps(sink->sinkpad));
  std::ostringstream line;
  line << R"({"metas":)" << gst_buffer_get_n_meta(buffer, meta_info()->api);
  if (gst_structure_has_name(gst_caps_get_structure(caps.get(), 0), "video/x-raw")) {
    line << R"(,"van_line":")" << van_line(buffer, caps.get()) << '"';
  }
  if (const auto time = reference_time_us(buffer)) line << R"(,"reference_us":)" << *time;
  if (const GstStructure* record = find_meta(buffer)) {
    std::string json;
    append_json(json, record);
    line << R"(,"record":)" << json;
  }
  line << "}\n";

  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  std::ofstream log(g_getenv("FRAME_LOG"), std::ios::app);
  return log << line.str() ? GST_FLOW_OK : GST_FLOW_ERROR;
}

gboolean register_sink(GstPlugin* plugin) {
  return gst_element_register(plugin, "framelog", 2 * GST_RANK_PRIMARY, gst_frame_log_get_type()) &&
         gst_element_register(plugin, "bufferlog", GST_RANK_NONE, gst_buffer_log_get_type());
}

}  // namespace
}  // namespace cammeta

static void gst_frame_log_class_init(GstFrameLogClass* log_class) {
  GstElementClass* element_class = GST_ELEMENT_CLASS(log_class);
  gst_element_class_add_static_pad_template(element_class, &cammeta::sink_template);
  gst_element_class_set_static_metadata(element_class, "Frame log", "Sink/Video/Audio",
                                        "Describes each buffer in a file", "cammeta");
  log_class->parent_class.render = cammeta::render;
  // With no times to wait for, files play at full speed, and no frame is ever late.
  log_class->parent_class.get_times = nullptr;
}

static void gst_frame_log_init(GstFrameLog* /*self*/) {}

#define PACKAGE "cammeta"
GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, framelog, "A sink for the live tests",
                  cammeta::register_sink, "1", "LGPL", PACKAGE, "Unknown package origin")
