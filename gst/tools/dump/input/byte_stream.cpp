// SPDX-License-Identifier: LGPL-2.1-or-later
// Pipes and other byte streams that are read once, from start to end.

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <optional>

#include "input/content/content_finder.h"
#include "input/content/signatures.h"
#include "support/pad_probe.h"
#include "tools/dump/capture/capture_source.h"
#include "tools/dump/input/container_check.h"
#include "tools/dump/input/sources.h"
#include "tools/dump/pipeline/router.h"
#include "tools/dump/stop.h"

namespace cammeta::dump {
namespace {

constexpr guint pipe_block_size = 64 * 1024;
constexpr int poll_interval_ms = 50;

// Waits for the first bytes, and looks at them without taking them from the pipe or the file.
bool holds_capture(int descriptor, InputResults& results) {
  pollfd wanted{descriptor, POLLIN};
  while (!stop_requested() && poll(&wanted, 1, poll_interval_ms) == 0) results.tick(std::nullopt);
  if (stop_requested()) return false;

  std::array<std::uint8_t, 4> magic{};
  int copy[2];
  if (pread(descriptor, magic.data(), magic.size(), 0) < 0 && pipe(copy) == 0) {
    const bool has_copy = tee(descriptor, copy[1], magic.size(), SPLICE_F_NONBLOCK) > 0;
    if (has_copy && read(copy[0], magic.data(), magic.size()) < 0) magic = {};
    std::ranges::for_each(copy, close);
  }
  const std::optional<Content> content = recognize_by_magic(magic);
  return content && content->is_capture;
}

// Feeds the check until a demuxer seeks, after which the bytes are no longer in order.
void check_passing_bytes(GstPad* pad, const Content& content, InputResults& results) {
  std::optional<ContainerCheck> check = ContainerCheck::of(content);
  if (!check) return;
  constexpr unsigned types = GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM | GST_PAD_PROBE_TYPE_EVENT_FLUSH;
  add_probe(pad, types, [check = std::move(*check), &results](GstPad*, auto* info) mutable {
    if (GST_IS_BUFFER(info->data)) {
      check.add(BufferMap(GST_PAD_PROBE_INFO_BUFFER(info)).bytes());
    } else if (GST_EVENT_TYPE(info->data) == GST_EVENT_FLUSH_STOP) {
      check.give_up();
    } else if (GST_EVENT_TYPE(info->data) == GST_EVENT_EOS) {
      check.finish();
    } else {
      return GST_PAD_PROBE_OK;
    }
    check.report(results);
    return GST_PAD_PROBE_OK;
  });
}

}  // namespace

bool check_typefinders(InputResults& results) {
  if (ObjectPtr<GstPlugin>(gst_registry_find_plugin(gst_registry_get(), "typefindfunctions"))) {
    return true;
  }
  results.fail(
      "The GStreamer plugin typefindfunctions is missing. Install it (Debian: "
      "gstreamer1.0-plugins-base).");
  return false;
}

CapsPtr caps_of_codec_option(const DumpOptions& options) {
  constexpr std::pair<std::string_view, const char*> bare_streams[] = {
      {"H264", "video/x-h264, stream-format=byte-stream"},
      {"H265", "video/x-h265, stream-format=byte-stream"},
      {"MP4V-ES", "video/mpeg, systemstream=false, mpegversion=4"},
      {"JPEG", "image/jpeg"},
  };
  for (const auto& [encoding, caps] : bare_streams) {
    if (encoding == options.encoding) return CapsPtr(gst_caps_from_string(caps));
  }
  return nullptr;
}

void read_byte_stream(Graph& graph, GstElement* source) {
  InputResults& results = graph.results();
  if (!check_typefinders(results)) return;
  Router router(graph);
  const auto link = [&](GstPad* pad, const Content& content) {
    if (content.is_capture)
      results.fail("This is a packet capture. Save it to a file first, or pipe it in.");
    check_passing_bytes(pad, content, results);
    router.route_input(pad, content);
  };
  GstElement* finder =
      graph.add(new_content_finder(link, caps_of_codec_option(results.options()).get()));
  graph.start(nullptr, {source, finder});
  graph.run();
  router.finish();
}

void read_pipe(InputResults& results) {
  const std::string& path = results.location().target();
  // Without O_NONBLOCK, opening waits for a writer and Ctrl-C goes unheard.
  const int descriptor =
      path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_NONBLOCK);
  if (descriptor < 0) return results.fail(g_strerror(errno));
  Graph graph(results);
  if (holds_capture(descriptor, results)) {
    read_capture(results, descriptor, 0);
  } else if (GstElement* source = graph.add("fdsrc")) {
    g_object_set(source, "fd", descriptor, "blocksize", pipe_block_size, nullptr);
    read_byte_stream(graph, source);
  }
  graph.stop();
  close(descriptor);
}

}  // namespace cammeta::dump
