// SPDX-License-Identifier: LGPL-2.1-or-later
// Pipes and other byte streams that are read once, from start to end.

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <optional>

#include "input/content/signatures.h"
#include "support/pad_probe.h"
#include "tools/dump/capture/capture_source.h"
#include "tools/dump/input/container_check.h"
#include "tools/dump/input/sources.h"
#include "tools/dump/pipeline/record_collector.h"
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

ReceiverOptions byte_stream_options(InputResults& results) {
  ReceiverOptions options = receiver_options(results);
  options.on_content = [&results, check = options.on_content](GstPad* pad, const Content& content) {
    check_passing_bytes(pad, content, results);
    check(pad, content);
  };
  return options;
}

bool check_typefinders(InputResults& results) {
  if (ObjectPtr<GstPlugin>(gst_registry_find_plugin(gst_registry_get(), "typefindfunctions"))) {
    return true;
  }
  results.fail(
      "The GStreamer plugin typefindfunctions is missing. Install it (Debian: "
      "gstreamer1.0-plugins-base).");
  return false;
}

void read_pipe(InputResults& results) {
  const std::string& path = results.location().target();
  // Without O_NONBLOCK, opening waits for a writer and Ctrl-C goes unheard.
  const int descriptor =
      path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_NONBLOCK);
  if (descriptor < 0) return results.fail(g_strerror(errno));
  if (holds_capture(descriptor, results)) {
    read_capture(results, descriptor, 0);
  } else if (check_typefinders(results)) {
    Graph graph(results);
    RecordCollector collector(graph, byte_stream_options(results));
    collector.receiver().receive_bytes(gst_element_factory_make_full(
        "fdsrc", "fd", descriptor, "blocksize", pipe_block_size, nullptr));
    graph.run();
    collector.finish();
  }
  close(descriptor);
}

}  // namespace cammeta::dump
