// SPDX-License-Identifier: LGPL-2.1-or-later
// Files, in which a demuxer can jump about.

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>

#include "input/content/content_finder.h"
#include "input/element_choice.h"
#include "support/pad_probe.h"
#include "tools/dump/capture/capture_source.h"
#include "tools/dump/input/container_check.h"
#include "tools/dump/input/lazy_reading.h"
#include "tools/dump/input/sources.h"
#include "tools/dump/pipeline/progress.h"
#include "tools/dump/pipeline/router.h"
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

void read_media(InputResults& results, const OpenFile& file, const Content& content,
                const Excerpt& excerpt) {
  std::atomic<guint64> offset = 0;
  Graph graph(results);
  Router router(graph);
  GstElement* source = graph.add("filesrc");
  if (!source) return;
  g_object_set(source, "location", results.location().target().c_str(), "blocksize", block_size,
               nullptr);
  GstPad* bytes = source_pad_of(source);
  add_probe(bytes, GST_PAD_PROBE_TYPE_BUFFER, [&](GstPad*, GstPadProbeInfo* info) {
    offset = GST_PAD_PROBE_INFO_BUFFER(info)->offset;
    return GST_PAD_PROBE_OK;
  });

  ExcerptSeeker seeker(graph, excerpt);
  if (container_elements_for(content.caps.get())) {
    router.skips_start = excerpt.kind == Excerpt::Kind::range && excerpt.start > 0;
    router.on_video_track = [&](GstPad* track) { seeker.watch_track(track, content.caps.get()); };
    read_frames_lazily(bytes, content.caps.get(), file, results);
  } else {
    seeker.watch_bytes(bytes, file.size);
  }

  if (content.needs_finder()) {
    const auto link = [&](GstPad* pad, const Content& found) { router.route_input(pad, found); };
    const CapsPtr assumed = caps_of_codec_option(results.options());
    graph.start(nullptr, {source, graph.add(new_content_finder(link, assumed.get()))});
  } else {
    router.route_input(bytes, content);
    graph.start(nullptr, {source});
  }
  graph.run([&] { return percent_of(offset, file.size); });
  router.finish();
}

void read_open_file(InputResults& results, const OpenFile& file, const Excerpt& excerpt) {
  const Content content =
      recognize_file(results.location().target(), caps_of_codec_option(results.options()).get());
  if (content.is_capture) {
    lseek(file.descriptor, static_cast<off_t>(content.offset), SEEK_SET);
    return read_capture(results, file.descriptor, file.size);
  }
  if (!check_typefinders(results)) return;
  if (!content.caps) return report_problem(content, results);
  if (excerpt.kind == Excerpt::Kind::whole) check_container(file, content, results);
  if (!results.has_failed()) read_media(results, file, content, excerpt);
}

}  // namespace

void read_file(InputResults& results, const Excerpt& excerpt) {
  const int descriptor = open(results.location().target().c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return results.fail(g_strerror(errno));
  struct stat status {};
  fstat(descriptor, &status);
  read_open_file(results, {descriptor, static_cast<guint64>(status.st_size)}, excerpt);
  close(descriptor);
}

}  // namespace cammeta::dump
