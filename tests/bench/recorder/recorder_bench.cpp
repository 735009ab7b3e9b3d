// SPDX-License-Identifier: LGPL-2.1-or-later
// What recording costs beside decoding, and whether memory grows during a ten-hour alarm.

#include <gst/app/gstappsrc.h>
#include <malloc.h>

#include <algorithm>
#include <ctime>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <utility>

#include "tests/bench/streams.h"
#include "tests/support/pipeline.h"

namespace cammeta {
namespace {

constexpr GstClockTime frame_time = 40 * GST_MSECOND;
constexpr std::size_t frames_a_minute = 60 * GST_SECOND / frame_time;

// Plays the stream over and over into `elements`, as a camera that is always in alarm.
class LoopedCamera {
 public:
  LoopedCamera(const Stream& stream, const std::string& elements)
      : stream_(stream),
        pipeline_("appsrc name=camera format=time block=true max-bytes=1000000 ! " + elements),
        source_(GST_APP_SRC(pipeline_.element("camera"))) {
    gst_app_src_set_caps(source_, stream.caps.get());
    pipeline_.play();
  }

  void send(std::size_t frames) {
    for (const std::size_t end = sent_ + frames; sent_ < end; ++sent_) {
      GstBuffer* frame = gst_buffer_copy(stream_.buffers[sent_ % stream_.buffers.size()].get());
      frame->pts = frame->dts = sent_ * frame_time;
      gst_app_src_push_buffer(source_, frame);
    }
  }

  void finish() {
    gst_app_src_end_of_stream(source_);
    pipeline_.run();
  }

  // Waits for the next file, removes it, and returns the number of its frames.
  std::size_t take_file() const {
    GstBus* bus = GST_ELEMENT_BUS(pipeline_.get());
    while (const MessagePtr message{gst_bus_timed_pop(bus, 120 * GST_SECOND)}) {
      if (!gst_message_has_name(message.get(), "cammeta-clip")) continue;
      const GstStructure* clip = gst_message_get_structure(message.get());
      std::filesystem::remove(gst_structure_get_string(clip, "location"));
      return frames_in(message.get());
    }
    throw std::runtime_error("no file was finished");
  }

  std::size_t recorded_frames() {
    std::size_t frames = 0;
    for (GstMessage* clip : pipeline_.messages().named("cammeta-clip")) frames += frames_in(clip);
    return frames;
  }

 private:
  static std::size_t frames_in(GstMessage* clip) {
    const GValue* duration = gst_structure_get_value(gst_message_get_structure(clip), "duration");
    return g_value_get_uint64(duration) / frame_time;
  }

  const Stream& stream_;
  Pipeline pipeline_;
  GstAppSrc* source_;
  std::size_t sent_ = 0;
};

std::string recorder(const std::string& location) {
  return "h264parse ! cammetaparse post-messages=false ! cammetagate ! cammetaclipsink location=" +
         location;
}

// The CPU time of all threads, the kernel's part included, in microseconds a frame.
double cost_of(const Stream& stream, const std::string& elements, std::size_t frames) {
  LoopedCamera camera(stream, elements);
  const std::clock_t start = std::clock();
  camera.send(frames);
  camera.finish();
  const double us = static_cast<double>(std::clock() - start) * 1e6 / CLOCKS_PER_SEC;
  if (elements.find("cammetaclipsink") != std::string::npos && camera.recorded_frames() != frames) {
    throw std::runtime_error("not every frame was recorded");
  }
  return us / static_cast<double>(frames);
}

void compare_with_decoding() {
  const Stream stream = with_metadata(
      encode("x264enc bitrate=6000 vbv-buf-capacity=400 key-int-max=25 speed-preset=veryfast "
             "tune=zerolatency threads=1 ! "
             "video/x-h264,stream-format=byte-stream"),
      "axis");
  std::size_t bytes = 0;
  for (const BufferPtr& frame : stream.buffers) bytes += gst_buffer_get_size(frame.get());
  g_print("1080p at %.1f Mbit/s, in CPU microseconds a frame, the fastest of three runs\n",
          static_cast<double>(bytes) * 8 * 25 / static_cast<double>(stream.frames) / 1e6);

  double decoding = G_MAXDOUBLE;
  std::pair<std::string, double> recordings[] = {{"mp4", G_MAXDOUBLE}, {"mkv", G_MAXDOUBLE}};
  for (int run = 0; run < 3; ++run) {
    decoding = std::min(decoding, cost_of(stream, "avdec_h264 max-threads=1 ! fakesink", 200));
    for (auto& [extension, cost] : recordings) {
      const TempDir dir;
      cost = std::min(cost, cost_of(stream, recorder(dir / "%d." + extension), frames_a_minute));
    }
  }
  for (const auto& [extension, cost] : recordings) {
    g_print("parse, store, gate and write .%s %6.0f, avdec_h264 %6.0f, ratio %.3f, limit 0.1: %s\n",
            extension.c_str(), cost, decoding, cost / decoding,
            cost <= decoding / 10 ? "met" : "MISSED");
  }
}

// The picture is tiny, since what could grow is kept for each frame or file, whatever its size.
void watch_memory() {
  const Stream stream = with_metadata(
      capture("videotestsrc num-buffers=50 pattern=black ! video/x-raw,width=64,height=48,"
              "framerate=25/1 ! x264enc key-int-max=25 bframes=0 ! video/x-h264,stream-format=avc",
              50),
      "axis");
  const TempDir dir;
  LoopedCamera camera(stream, recorder(dir / "%d.mp4"));
  // The first two frames of the next file finish this one, and leave nothing in the queue.
  camera.send(2);
  double first_hour_kib = 0;
  double kib = 0;
  for (int file = 1; file <= 60; ++file) {
    camera.send(10 * frames_a_minute);
    if (camera.take_file() != 10 * frames_a_minute) throw std::runtime_error("a file is short");
    if (file % 6 != 0) continue;
    // The writer frees the file's index just after it has announced the file.
    g_usleep(100'000);
    kib = static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd) / 1024;
    if (file == 6) first_hour_kib = kib;
  }
  g_print(
      "heap in a ten-hour alarm cut into 60 files: %.0f KiB after one hour, %.0f KiB after "
      "ten, limit 64 KiB more: %s\n",
      first_hour_kib, kib, kib <= first_hour_kib + 64 ? "met" : "MISSED");
}

}  // namespace
}  // namespace cammeta

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  try {
    cammeta::compare_with_decoding();
    cammeta::watch_memory();
  } catch (const std::exception& error) {
    g_printerr("%s\n", error.what());
    return 1;
  }
  return 0;
}
