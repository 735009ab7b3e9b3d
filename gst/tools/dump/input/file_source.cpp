// SPDX-License-Identifier: LGPL-2.1-or-later
// Files, in which a demuxer can jump about.

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>

#include "input/element_choice.h"
#include "support/pad_probe.h"
#include "tools/dump/capture/capture_source.h"
#include "tools/dump/input/container_check.h"
#include "tools/dump/input/lazy_reading.h"
#include "tools/dump/input/sources.h"
#include "tools/dump/pipeline/progress.h"
#include "tools/dump/pipeline/record_collector.h"
#include "tools/dump/start.h"
#include "tools/dump/stop.h"

namespace cammeta::dump {
namespace {

constexpr guint block_size = 64 * 1024;

// Reads the headers that the check asks for, and nothing between them.
void check_container(const OpenFile& file, const Content& content, InputResults& results) {
  std::optional<ContainerCheck> check = ContainerCheck::of(content);
  if (!check) return;
  ByteVector block;
  while (!check->is_done() && check->position() < file.size) {
    if (stop_requested()) return;
    block.resize(check->useful_size());
    const ssize_t size =
        pread(file.descriptor, block.data(), block.size(), static_cast<off_t>(check->position()));
    if (size <= 0) return;
    check->add(Bytes(block).first(size));
    check->skip_payload(file.size);
  }
  check->finish();
  check->report(results);
}

void read_media(InputResults& results, const OpenFile& file, const Content& content) {
  std::atomic<guint64> offset = 0;
  Graph graph(results);
  RecordCollector collector(graph, receiver_options(results));
  GstElement* source = gst_element_factory_make_full(
      "filesrc", "location", results.location().target().c_str(), "blocksize", block_size, nullptr);
  if (!source) return results.fail(describe_missing_element("filesrc"));
  GstPad* bytes = source_pad_of(source);
  add_probe(bytes, GST_PAD_PROBE_TYPE_BUFFER, [&](GstPad*, GstPadProbeInfo* info) {
    offset = GST_PAD_PROBE_INFO_BUFFER(info)->offset;
    return GST_PAD_PROBE_OK;
  });
  if (container_elements_for(content.caps.get()))
    read_frames_lazily(bytes, content.caps.get(), file, results);
  collector.receiver().receive_file(source, content);
  graph.run([&] { return percent_of(offset, file.size); });
  collector.finish();
}

void read_open_file(InputResults& results, const OpenFile& file) {
  const std::string assumed = receiver_options(results).assumed_caps;
  const Content content = recognize_file(
      results.location().target(),
      CapsPtr(assumed.empty() ? nullptr : gst_caps_from_string(assumed.c_str())).get());
  if (content.is_capture) {
    lseek(file.descriptor, static_cast<off_t>(content.offset), SEEK_SET);
    return read_capture(results, file.descriptor, file.size);
  }
  if (!check_typefinders(results)) return;
  if (!content.caps) return report_problem(content, results);
  check_container(file, content, results);
  if (!results.has_failed()) read_media(results, file, content);
}

}  // namespace

void read_file(InputResults& results) {
  start_gstreamer();
  const int descriptor = open(results.location().target().c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) {
    const std::string cause = g_strerror(errno);
    const Location& location = results.location();
    return results.fail(location.is_bare_host() ? cause + ". " + location.suggest_onvif() : cause);
  }
  struct stat status {};
  fstat(descriptor, &status);
  read_open_file(results, {descriptor, static_cast<guint64>(status.st_size)});
  close(descriptor);
}

}  // namespace cammeta::dump
