// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/handover/gop_painter.h"

#include <gst/app/app.h>

#include "input/element_choice.h"
#include "support/pad_probe.h"
#include "support/pads.h"
#include "tools/dump/handover/own_pipeline.h"
#include "tools/dump/stop.h"

namespace cammeta::dump {
namespace {

// A libav decoder with a thread for each frame reports a bad frame late, and then loses a good one.
void keep_frames_in_turn(GstBin* /*pipeline*/, GstBin* /*parent*/, GstElement* element,
                         gpointer /*data*/) {
  if (g_object_class_find_property(G_OBJECT_GET_CLASS(element), "thread-type")) {
    gst_util_set_object_arg(G_OBJECT(element), "thread-type", "slice");
  }
}

}  // namespace

PaintedPictures paint_pictures(std::span<const CodedFrame* const> frames,
                               const std::set<std::int64_t>& wanted) {
  // The overlay sees every frame, because a frame's record need not repeat what still holds.
  OwnPipeline pipeline(
      "appsrc name=source format=time max-bytes=0 ! decodebin ! videoconvert ! "
      "cammetaoverlay name=overlay ! videoconvert ! jpegenc quality=90 ! "
      "appsink name=sink sync=false async=false");
  if (!pipeline.problem().empty()) return {.problem = pipeline.problem()};
  g_signal_connect(pipeline.bin(), "deep-element-added", G_CALLBACK(keep_frames_in_turn), nullptr);
  const auto pts_of = [](const GstBuffer* buffer) {
    return static_cast<std::int64_t>(buffer->pts) - timestamp_headroom;
  };
  add_probe(source_pad_of(pipeline.element("overlay")), GST_PAD_PROBE_TYPE_BUFFER,
            [&](GstPad* /*pad*/, GstPadProbeInfo* info) {
              return wanted.contains(pts_of(GST_PAD_PROBE_INFO_BUFFER(info))) ? GST_PAD_PROBE_OK
                                                                              : GST_PAD_PROBE_DROP;
            });
  GstAppSrc* source = GST_APP_SRC(pipeline.element("source"));
  GstAppSink* sink = GST_APP_SINK(pipeline.element("sink"));
  gst_app_src_set_caps(source, frames.back()->caps.get());
  pipeline.play();
  for (const CodedFrame* frame : frames) {
    gst_app_src_push_buffer(source, frame->stamped(timestamp_headroom).release());
  }
  gst_app_src_end_of_stream(source);

  PaintedPictures painted;
  while (painted.jpegs.size() < wanted.size() && !stop_requested()) {
    if (const SamplePtr sample{gst_app_sink_try_pull_sample(sink, 50 * GST_MSECOND)}) {
      GstBuffer* jpeg = gst_sample_get_buffer(sample.get());
      append(painted.jpegs[pts_of(jpeg)], BufferMap(jpeg).bytes());
    } else if (!pipeline.problem().empty() || gst_app_sink_is_eos(sink)) {
      painted.problem = pipeline.problem();
      break;
    }
  }
  pipeline.stop();
  return painted;
}

std::string check_painter() {
  const auto exists = [](const char* name) {
    return ObjectPtr<GstElementFactory>(gst_element_factory_find(name)) != nullptr;
  };
  if (!exists("cammetaoverlay")) {
    return "This build has no overlay. Install Pango (Debian: libpango1.0-dev) and build with "
           "-Doverlay=enabled.";
  }
  return exists("jpegenc") ? "" : describe_missing_element("jpegenc");
}

}  // namespace cammeta::dump
