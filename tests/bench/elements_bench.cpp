// SPDX-License-Identifier: LGPL-2.1-or-later
// Each element beside its peer, in the process's CPU time for one frame. The runs are interleaved,
// and the table shows the fastest of each, since other work on the machine only ever adds time.

#include <benchmark/benchmark.h>
#include <malloc.h>

#include <functional>
#include <map>

#include "frame/frame_reader.h"
#include "support/stream_format.h"
#include "tests/bench/bare_element.h"
#include "tests/bench/streams.h"
#include "tests/support/harness.h"
#include "vendors/vendors.h"

namespace cammeta {
namespace {

constexpr std::size_t camera_count = 1000;

void add(const std::string& name, const std::function<void(benchmark::State&)>& body) {
  benchmark::RegisterBenchmark(name.c_str(), body)->MeasureProcessCPUTime();
}

// The stream keeps its references, so every buffer is shared, as behind a tee.
void add_element(const std::string& name, const std::string& element, const Stream& stream) {
  add(name, [element, &stream](benchmark::State& state) {
    Harness harness(element, StringPtr(gst_caps_to_string(stream.caps.get())).get());
    gst_harness_set_drop_buffers(harness.get(), TRUE);
    const auto play = [&] {
      for (const BufferPtr& buffer : stream.buffers) {
        if (gst_harness_push(harness.get(), gst_buffer_ref(buffer.get())) != GST_FLOW_OK) {
          state.SkipWithError("the element refused a buffer");
        }
      }
    };
    play();
    while (state.KeepRunningBatch(static_cast<benchmark::IterationCount>(stream.frames))) play();
  });
}

// Payloaders and pcapparse push the packets of a frame as one list.
void add_element_on_lists(const std::string& name, const std::string& element,
                          const Stream& stream) {
  add(name, [element, &stream](benchmark::State& state) {
    Harness harness(element, StringPtr(gst_caps_to_string(stream.caps.get())).get());
    gst_harness_set_drop_buffers(harness.get(), TRUE);
    // A pad with no such function would take the lists apart again.
    gst_pad_set_chain_list_function(harness.get()->sinkpad,
                                    [](GstPad*, GstObject*, GstBufferList* list) {
                                      gst_buffer_list_unref(list);
                                      return GST_FLOW_OK;
                                    });
    const auto lists = frame_lists(stream);
    while (state.KeepRunningBatch(static_cast<benchmark::IterationCount>(stream.frames))) {
      for (const auto& list : lists) {
        if (gst_pad_push_list(harness.get()->srcpad, gst_buffer_list_ref(list.get())) !=
            GST_FLOW_OK) {
          state.SkipWithError("the element refused a list");
        }
      }
    }
  });
}

void add_library(const std::string& name, const Stream& stream) {
  add(name, [&stream](benchmark::State& state) {
    const FrameFormat format = stream_format_of(stream.caps.get()).value().frame;
    std::vector<ByteVector> frames;
    frames.reserve(stream.buffers.size());
    for (const BufferPtr& buffer : stream.buffers) frames.push_back(bytes_of(buffer.get()));
    FrameReader reader(all_vendors());
    while (state.KeepRunningBatch(static_cast<benchmark::IterationCount>(frames.size()))) {
      for (const ByteVector& frame : frames) reader.read(format, frame);
    }
    if (!reader.record()) state.SkipWithError("no record");
  });
}

// A parse element whose output is dropped at its own pad, so that nothing else is measured.
class Camera {
 public:
  Camera(const char* factory, const Stream& stream)
      : element_(GST_ELEMENT(gst_object_ref_sink(gst_element_factory_make(factory, nullptr)))),
        input_(gst_element_get_static_pad(element_.get(), "sink")),
        output_(GST_PAD(gst_object_ref_sink(gst_pad_new("output", GST_PAD_SINK)))) {
    gst_pad_set_chain_function(output_.get(), [](GstPad*, GstObject*, GstBuffer* buffer) {
      gst_buffer_unref(buffer);
      return GST_FLOW_OK;
    });
    gst_pad_set_active(output_.get(), TRUE);
    gst_pad_link(GST_PAD(element_->srcpads->data), output_.get());
    gst_element_set_state(element_.get(), GST_STATE_PLAYING);
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    gst_pad_send_event(input_.get(), gst_event_new_stream_start("camera"));
    gst_pad_send_event(input_.get(), gst_event_new_caps(stream.caps.get()));
    gst_pad_send_event(input_.get(), gst_event_new_segment(&segment));
  }
  ~Camera() { gst_element_set_state(element_.get(), GST_STATE_NULL); }

  bool push(GstBuffer* buffer) {
    return gst_pad_chain(input_.get(), gst_buffer_ref(buffer)) == GST_FLOW_OK;
  }

 private:
  ObjectPtr<GstElement> element_;
  ObjectPtr<GstPad> input_;
  ObjectPtr<GstPad> output_;
};

void add_fleet(const char* name, const char* factory, const Stream& stream, double& bytes_each) {
  add(name, [&, factory](benchmark::State& state) {
    const std::size_t before = mallinfo2().uordblks;
    std::vector<std::unique_ptr<Camera>> cameras(camera_count);
    for (auto& camera : cameras) camera = std::make_unique<Camera>(factory, stream);
    std::size_t turn = 0;
    const auto play = [&] {
      ++turn;
      for (std::size_t i = 0; i < camera_count; ++i) {
        if (!cameras[i]->push(stream.buffers[(turn + i) % stream.buffers.size()].get())) {
          state.SkipWithError("the element refused a buffer");
        }
      }
    };
    play();
    while (state.KeepRunningBatch(camera_count)) play();
    bytes_each = static_cast<double>(mallinfo2().uordblks - before) / camera_count;
  });
}

class Table : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& /*context*/) override { return true; }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration || run.iterations == 0) continue;
      const double ns = run.GetAdjustedCPUTime();
      double& fastest = ns_.try_emplace(run.run_name.function_name, ns).first->second;
      fastest = std::min(fastest, ns);
    }
  }

  // A run that was filtered out or failed has no row.
  void ratio(const char* what, const char* ours, const char* peer, double limit) const {
    if (!ns_.contains(ours) || !ns_.contains(peer)) return;
    const double value = ns_.at(ours) / ns_.at(peer);
    g_print("%-46s %10.0f %10.0f %9.2f %9.2f  %s\n", what, ns_.at(ours), ns_.at(peer), value, limit,
            verdict(value, limit));
  }

 private:
  static const char* verdict(double value, double limit) {
    return value <= limit ? "met" : "MISSED";
  }

  std::map<std::string, double> ns_;
};

double megabits(const Stream& stream) {
  gsize bytes = 0;
  for (const BufferPtr& buffer : stream.buffers) bytes += gst_buffer_get_size(buffer.get());
  return static_cast<double>(bytes) * 8 * 25 / static_cast<double>(stream.frames) / 1e6;
}

void run() {
  const std::string x264 =
      "x264enc bitrate=6000 vbv-buf-capacity=400 speed-preset=veryfast tune=zerolatency threads=1 "
      "key-int-max=25 ! "
      "video/x-h264,stream-format=byte-stream";
  const Stream h264 = encode(x264);
  const Stream axis = with_metadata(h264, "axis");
  const Stream axis_long = lengthened(axis, 10);
  const Stream rtp = encode(x264 + " ! rtph264pay");
  const Stream vivotek_rtp = with_metadata(rtp, "vivotek");
  const Stream jpeg = with_metadata(encode("jpegenc quality=50"), "vivotek");
  const Stream mpeg4 = with_metadata(encode("avenc_mpeg4 bitrate=6000000"), "sony");
  const Stream raw =
      capture("cammetatestsrc num-buffers=50 ! video/x-raw,format=I420,width=1920,height=1080", 50);

  add_element("axis", "axisseiparse", axis);
  add_element("axis_long", "axisseiparse", axis_long);
  add_element("h264parse", "h264parse", axis);
  add_element("plain", "cammetaparse", h264);
  add_element("identity", "identity", h264);
  add_element("plain_rtp", "vivotekextparse", rtp);
  add_element("identity_rtp", "identity", rtp);
  add_element("vivotek_rtp", "vivotekextparse", vivotek_rtp);
  add_element("rtph264depay", "rtph264depay", vivotek_rtp);
  add_element("bare", register_bare_element(), vivotek_rtp);
  add_element_on_lists("vivotek_lists", "vivotekextparse", vivotek_rtp);
  add_element_on_lists("rtph264depay_lists", "rtph264depay", vivotek_rtp);
  add_element("jpeg", "cammetaparse", jpeg);
  add_element("jpegparse", "jpegparse", jpeg);
  add_element("mpeg4", "cammetaparse", mpeg4);
  add_element("mpeg4videoparse", "mpeg4videoparse", mpeg4);
  add_element("overlay", "cammetaoverlay", raw);
  add_element("avdec_h264", "avdec_h264 max-threads=1", h264);
  add_library("lib_axis", axis);
  add_library("lib_vivotek", jpeg);
  add_library("lib_sony", mpeg4);
  double bytes_each = 0;
  double peer_bytes_each = 0;
  add_fleet("fleet", "cammetaparse", axis, bytes_each);
  add_fleet("h264parse_fleet", "h264parse", axis, peer_bytes_each);

  Table table;
  benchmark::RunSpecifiedBenchmarks(&table);
  g_print("%s; H.264 at %.1f Mbit/s\n\n", StringPtr(gst_version_string()).get(), megabits(h264));
  g_print("%-46s %10s %10s %9s %9s\n", "", "ours, ns", "peer, ns", "result", "at most");
  table.ratio("axisseiparse / h264parse", "axis", "h264parse", 1 / 3.0);
  table.ratio("axisseiparse, frames 10 x as long / itself", "axis_long", "axis", 1.2);
  table.ratio("cammetaparse, no metadata / identity", "plain", "identity", 1);
  table.ratio("vivotekextparse, no extension / identity", "plain_rtp", "identity_rtp", 1);
  table.ratio("vivotekextparse / rtph264depay, in lists", "vivotek_lists", "rtph264depay_lists",
              0.5);
  table.ratio("vivotekextparse / rtph264depay, one by one", "vivotek_rtp", "rtph264depay", 0.5);
  table.ratio("  its floor: an element that only pushes", "bare", "rtph264depay", 0.5);
  table.ratio("cammetaparse / jpegparse", "jpeg", "jpegparse", 1 / 3.0);
  table.ratio("cammetaparse / mpeg4videoparse", "mpeg4", "mpeg4videoparse", 1 / 3.0);
  table.ratio("cammetaoverlay / avdec_h264", "overlay", "avdec_h264", 0.25);
  table.ratio("library, Axis H.264 / h264parse", "lib_axis", "h264parse", 0.1);
  table.ratio("library, Vivotek JPEG / jpegparse", "lib_vivotek", "jpegparse", 0.1);
  table.ratio("library, Sony MPEG-4 / mpeg4videoparse", "lib_sony", "mpeg4videoparse", 0.1);
  table.ratio("1,000 cammetaparse / 1,000 h264parse", "fleet", "h264parse_fleet", 1 / 3.0);
  if (bytes_each == 0) return;
  g_print("memory for each of those: %.0f KiB and %.0f KiB\n", bytes_each / 1024,
          peer_bytes_each / 1024);
}

}  // namespace
}  // namespace cammeta

int main(int argc, char** argv) try {
  gst_init(&argc, &argv);
  benchmark::Initialize(&argc, argv);
  cammeta::run();
  return 0;
} catch (const std::exception& error) {
  g_printerr("%s\n", error.what());
  return 1;
}
