// SPDX-License-Identifier: LGPL-2.1-or-later
// Continuous recording under a quota: of a hundred cameras, and into an archive of 100,000 files.
// The streams are live, but are sent as fast as they are taken. The picture is tiny, since what
// could grow is kept for each frame or file, whatever its size.

#include <gst/app/gstappsrc.h>
#include <malloc.h>

#include <algorithm>
#include <filesystem>
#include <iterator>
#include <stdexcept>
#include <string>
#include <vector>

#include "bits/bit_reader.h"
#include "tests/bench/streams.h"
#include "tests/support/pipeline.h"

namespace cammeta {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t frames_a_second = 2;
constexpr std::size_t frames_a_file = 600 * frames_a_second;

std::size_t count_entries(const fs::path& folder) {
  return std::distance(fs::directory_iterator(folder), {});
}

double heap_mib() {
  return static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd) / (1 << 20);
}

double seconds_since(gint64 start_us) {
  return static_cast<double>(g_get_monotonic_time() - start_us) / G_USEC_PER_SEC;
}

// The sample_count of the finished MP4's `stsz` box.
std::size_t frames_in_file(const std::string& path) {
  const ByteVector file = read_file(path);
  return BitReader(Bytes(file).subspan(as_text(file).rfind("stsz") + 12)).u32();
}

class Site {
 public:
  Site(const Stream& stream, std::size_t cameras, const std::string& sink_properties)
      : stream_(stream), pipeline_(describe(cameras, sink_properties)) {
    for (std::size_t n = 0; n < cameras; ++n) {
      sources_.push_back(GST_APP_SRC(pipeline_.element(("camera" + std::to_string(n)).c_str())));
      gst_app_src_set_caps(sources_.back(), stream.caps.get());
    }
    pipeline_.play();
  }

  // Ten frames of one camera at a time.
  void send(std::size_t frames) {
    for (const std::size_t end = sent_ + frames; sent_ < end; sent_ = std::min(sent_ + 10, end)) {
      for (GstAppSrc* source : sources_) {
        for (std::size_t n = sent_; n < std::min(sent_ + 10, end); ++n) {
          GstBuffer* frame = gst_buffer_copy(stream_.buffers[n % stream_.buffers.size()].get());
          frame->pts = frame->dts = n * GST_SECOND / frames_a_second;
          gst_app_src_push_buffer(source, frame);
        }
      }
    }
  }

  // Waits for a message of that name, and returns its file. Any warning ends the benchmark.
  std::string next_file(const char* name) {
    GstBus* bus = GST_ELEMENT_BUS(pipeline_.get());
    while (const MessagePtr message{gst_bus_timed_pop(bus, 120 * GST_SECOND)}) {
      const GstStructure* fields = gst_message_get_structure(message.get());
      if ((GST_MESSAGE_TYPE(message.get()) & (GST_MESSAGE_WARNING | GST_MESSAGE_ERROR)) != 0) {
        throw std::runtime_error(StringPtr(gst_structure_to_string(fields)).get());
      }
      if (gst_message_has_name(message.get(), name))
        return gst_structure_get_string(fields, "location");
    }
    throw std::runtime_error(std::string("no ") + name + " came");
  }

 private:
  static std::string describe(std::size_t cameras, const std::string& sink_properties) {
    std::string description;
    for (std::size_t n = 0; n < cameras; ++n) {
      const std::string name = "camera" + std::to_string(n);
      description.append(" appsrc is-live=true format=time block=true max-bytes=20000 name=")
          .append(name)
          .append(" ! cammetaparse post-messages=false camera-id=")
          .append(name)
          .append(" ! cammetaclipsink ")
          .append(sink_properties);
    }
    return description;
  }

  const Stream& stream_;
  Pipeline pipeline_;
  std::vector<GstAppSrc*> sources_;
  std::size_t sent_ = 0;
};

// The first file of one camera, with that many frames.
ByteVector first_file(const Stream& stream, std::size_t frames) {
  const TempDir dir;
  Site site(stream, 1,
            "max-size-time=" + std::to_string(frames * GST_SECOND / frames_a_second) +
                " location=" + dir / "%d.mp4");
  site.send(frames + 2);
  return read_file(site.next_file("cammeta-clip"));
}

void record_a_hundred_cameras(const Stream& stream) {
  constexpr std::size_t cameras = 100;
  const std::size_t quota = first_file(stream, frames_a_file).size() * 5 / 2;
  const TempDir dir;
  Site site(stream, cameras,
            "max-total-bytes=" + std::to_string(quota) + " location=" + dir / "{camera}/%d.mp4");
  // The first two frames of the next file finish this one, and leave nothing in the queue.
  site.send(2);
  g_print(
      "100 cameras with a quota of 2.5 files\nfiles  frames lost  fullest quota  heap in MiB  "
      "descriptors  threads\n");
  std::size_t lost = 0;
  for (int file = 1; file <= 10; ++file) {
    site.send(frames_a_file);
    for (std::size_t n = 0; n < cameras; ++n)
      lost += frames_a_file - frames_in_file(site.next_file("cammeta-clip"));
    // The sinks free a file's index and delete the oldest just after they have announced it.
    g_usleep(G_USEC_PER_SEC);
    std::uintmax_t fullest = 0;
    for (const auto& folder : fs::directory_iterator(dir / "")) {
      std::uintmax_t total = 0;
      for (const auto& entry : fs::directory_iterator(folder)) total += entry.file_size();
      fullest = std::max(fullest, total);
    }
    g_print("%5d  %11zu  %13.2f  %11.2f  %11zu  %7zu\n", file, lost,
            static_cast<double>(fullest) / static_cast<double>(quota), heap_mib(),
            count_entries("/proc/self/fd"), count_entries("/proc/self/task"));
  }
}

void record_into_a_large_archive(const Stream& stream) {
  const ByteVector recording = first_file(stream, frames_a_second);
  for (const std::size_t files : {2, 100'000}) {
    const TempDir dir;
    for (std::size_t n = 0; n < files; ++n)
      write_file(dir / (std::to_string(n) + ".mp4"), recording);
    const double heap_before = heap_mib();
    Site site(stream, 1,
              "max-size-time=1000000000 max-total-bytes=" +
                  std::to_string(recording.size() * (2 * files + 1) / 2) +
                  " location=" + dir / "%d.mp4");
    const gint64 start = g_get_monotonic_time();
    site.send(frames_a_second + 2);
    site.next_file("cammeta-clip");
    const double finished = seconds_since(start);
    while (fs::exists(dir / "0.mp4") && seconds_since(start) < 120) g_usleep(10'000);
    g_print(
        "an archive of %zu files: the first new file is finished after %.2f s, and the oldest "
        "deleted after %.2f s, with %.1f MiB of heap\n",
        files, finished, seconds_since(start), heap_mib() - heap_before);
  }
}

}  // namespace
}  // namespace cammeta

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  try {
    const cammeta::Stream stream = cammeta::with_metadata(
        cammeta::capture("videotestsrc num-buffers=50 pattern=black ! "
                         "video/x-raw,width=64,height=48,framerate=2/1 ! x264enc key-int-max=2 "
                         "bframes=0 ! video/x-h264,stream-format=avc",
                         50),
        "axis");
    cammeta::record_a_hundred_cameras(stream);
    cammeta::record_into_a_large_archive(stream);
  } catch (const std::exception& error) {
    g_printerr("%s\n", error.what());
    return 1;
  }
  return 0;
}
