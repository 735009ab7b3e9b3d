// Files: recognized by their first bytes, never by their names.

#include <gst/base/gsttypefindhelper.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <filesystem>

#include "config.h"
#include "tools/input/router.h"
#include "tools/input/sources.h"

namespace cammeta::dump {
namespace {

// Room for a stream that starts in the middle of a large picture.
constexpr std::size_t head_size = 1024 * 1024;
constexpr guint block_size = 64 * 1024;

// Returns an errno, or 0.
int read_head(const std::string& path, ByteVector& head) {
  const Owned<FILE, std::fclose> file(std::fopen(path.c_str(), "rb"));
  if (!file) return errno;
  head.resize(head_size);
  head.resize(std::fread(head.data(), 1, head.size(), file.get()));
  return std::ferror(file.get()) != 0 ? errno : 0;
}

CapsPtr find_type(Bytes head) {
  // Behind large segments GStreamer is unsure of a JPEG, and may prefer what they hold.
  if (starts_with(head, "\xFF\xD8\xFF")) return CapsPtr(gst_caps_new_empty_simple("image/jpeg"));
  GstTypeFindProbability certainty = GST_TYPE_FIND_NONE;
  CapsPtr caps(gst_type_find_helper_for_data(nullptr, head.data(), head.size(), &certainty));
  if (certainty >= GST_TYPE_FIND_LIKELY) return caps;

  // Motion JPEG that starts with an HTTP header, or in the middle of a picture
  const auto holds = [&](const char* text) {
    return as_text(head).find(text) != std::string_view::npos;
  };
  if (holds("\r\n\r\n\xFF\xD8\xFF"))
    return CapsPtr(gst_caps_new_empty_simple("multipart/x-mixed-replace"));
  if (holds("\xFF\xD9\xFF\xD8\xFF")) return CapsPtr(gst_caps_new_empty_simple("image/jpeg"));
  return caps;
}

void read_media(Journal& journal, const GstCaps* caps, std::uintmax_t size) {
  std::atomic<guint64> offset = 0;
  Graph graph(journal);
  Router router(graph);
  GstElement* source = graph.add("filesrc");
  if (!source) return;
  g_object_set(source, "location", journal.location().target().c_str(), "blocksize", block_size,
               nullptr);
  const auto note_offset = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer data) {
    *static_cast<std::atomic<guint64>*>(data) = GST_PAD_PROBE_INFO_BUFFER(info)->offset;
    return GST_PAD_PROBE_OK;
  };
  gst_pad_add_probe(source_pad_of(source), GST_PAD_PROBE_TYPE_BUFFER, note_offset, &offset,
                    nullptr);

  router.route_input(source_pad_of(source), caps);
  graph.start(nullptr, {source});
  graph.run([&] { return percent_of(offset, size); });
  router.finish();
}

}  // namespace

bool is_capture(Bytes head) {
  // pcap in microseconds and nanoseconds, each in both byte orders, and pcapng
  constexpr std::string_view magics[] = {"\xA1\xB2\xC3\xD4", "\xD4\xC3\xB2\xA1", "\xA1\xB2\x3C\x4D",
                                         "\x4D\x3C\xB2\xA1", "\x0A\x0D\x0D\x0A"};
  return std::ranges::any_of(magics, [&](auto magic) { return starts_with(head, magic); });
}

bool check_typefinders(Journal& journal) {
  if (ObjectPtr<GstPlugin>(gst_registry_find_plugin(gst_registry_get(), "typefindfunctions"))) {
    return true;
  }
  journal.fail(
      "The GStreamer plugin typefindfunctions is missing. Install it (Debian: "
      "gstreamer1.0-plugins-base).");
  return false;
}

void read_file(Journal& journal) {
  const std::string& path = journal.location().target();
  ByteVector head;
  if (const int error = read_head(path, head)) return journal.fail(g_strerror(error));
  if (head.empty()) return journal.fail("The file is empty.");
  std::error_code unknown_size;
  const std::uintmax_t size = std::filesystem::file_size(path, unknown_size);

  if (is_capture(head)) {
#if HAVE_PCAP
    return read_capture(journal, size);
#else
    return journal.fail(
        "This build cannot read packet captures. Install libpcap (Debian: libpcap-dev) and build "
        "with -Dpcap=enabled.");
#endif
  }
  if (!check_typefinders(journal)) return;
  const CapsPtr caps = find_type(head);
  if (!caps) return journal.fail("This is not video, or not in a known format.");
  read_media(journal, caps.get(), size);
}

}  // namespace cammeta::dump
