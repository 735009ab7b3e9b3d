// Cameras and pipes.

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>

#include "config.h"
#include "support/stream_format.h"
#include "tools/input/router.h"
#include "tools/input/sources.h"

namespace cammeta::dump {
namespace {

// Vivotek sends its RTP extension only to a client whose name starts like this.
constexpr const char* rtsp_user_agent = "RTPExPlayer cammeta-dump/" VERSION;
constexpr const char* http_user_agent = "cammeta-dump/" VERSION;

constexpr guint reorder_ms = 200;
constexpr guint64 udp_silence_us = 3 * G_TIME_SPAN_SECOND;
constexpr guint rtp_backlog_bytes = 16 * 1024 * 1024;

// The credentials are kept out of the URI, which elements quote in their errors.
void set_location(GstElement* source, const Location& location) {
  g_object_set(source, "location", location.target().c_str(), nullptr);
  if (location.user().empty() && location.password().empty()) return;
  g_object_set(source, "user-id", location.user().c_str(), "user-pw", location.password().c_str(),
               nullptr);
}

GstPadProbeReturn refuse_capture(GstPad* /*pad*/, GstPadProbeInfo* info, gpointer journal) {
  if (is_capture(BufferMap(GST_PAD_PROBE_INFO_BUFFER(info)).bytes())) {
    static_cast<Journal*>(journal)->fail("This is a packet capture. Save it to a file first.");
  }
  return GST_PAD_PROBE_REMOVE;
}

void read_byte_stream(Graph& graph, GstElement* source) {
  Router router(graph);
  GstElement* typefind = graph.add("typefind");
  if (!typefind || !check_typefinders(graph.journal())) return;
  const auto on_type = +[](GstElement* element, guint /*certainty*/, GstCaps* caps, Router* to) {
    to->route_input(source_pad_of(element), caps);
  };
  g_signal_connect(typefind, "have-type", G_CALLBACK(on_type), &router);
  gst_pad_add_probe(source_pad_of(source), GST_PAD_PROBE_TYPE_BUFFER, refuse_capture,
                    &graph.journal(), nullptr);
  graph.start(nullptr, {source, typefind});
  graph.run();
  router.finish();
}

// A camera cannot be made to wait, and the jitter buffer would grow for as long as the output is
// blocked. This drops the oldest packets instead.
GstElement* add_backlog(Graph& graph) {
  GstElement* queue = graph.add("queue");
  if (!queue) return nullptr;
  g_object_set(queue, "max-size-bytes", rtp_backlog_bytes, "max-size-buffers", 0U, "max-size-time",
               guint64{0}, nullptr);
  gst_util_set_object_arg(G_OBJECT(queue), "leaky", "downstream");
  const auto on_overrun = +[](GstElement* /*queue*/, Journal* journal) { journal->note_overrun(); };
  g_signal_connect(queue, "overrun", G_CALLBACK(on_overrun), &graph.journal());
  return queue;
}

void route_rtsp_stream(Graph& graph, Router& router, GstPad* pad) {
  const CapsPtr caps = caps_on(pad);
  const auto format = stream_format_of(caps.get());
  GstElement* queue = add_backlog(graph);
  if (!queue) return;
  const char* media = gst_structure_get_string(gst_caps_get_structure(caps.get(), 0), "media");
  router.route_rtp(source_pad_of(queue), caps.get(),
                   g_strcmp0(media, "video") == 0 ? TrackRole::main : TrackRole::companion,
                   "RTP " + (format ? format->encoding : ""));
  graph.start(pad, {queue});
}

}  // namespace

void read_pipe(Journal& journal) {
  const std::string& path = journal.location().target();
  // Without O_NONBLOCK, opening waits for a writer and Ctrl-C goes unheard.
  const int descriptor =
      path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_NONBLOCK);
  if (descriptor < 0) return journal.fail(g_strerror(errno));
  Graph graph(journal);
  if (GstElement* source = graph.add("fdsrc")) {
    g_object_set(source, "fd", descriptor, nullptr);
    read_byte_stream(graph, source);
  }
  close(descriptor);
}

void read_http(Journal& journal) {
  Graph graph(journal);
  GstElement* source = graph.add("souphttpsrc");
  if (!source) return;
  set_location(source, journal.location());
  g_object_set(source, "user-agent", http_user_agent, "iradio-mode", FALSE, "retries", 0, nullptr);
  read_byte_stream(graph, source);
}

void read_rtsp(Journal& journal) {
  Graph graph(journal);
  Router router(graph);
  GstElement* source = graph.add("rtspsrc");
  if (!source) return;
  set_location(source, journal.location());
  // When nothing comes over UDP within the timeout, rtspsrc starts again over TCP.
  g_object_set(source, "user-agent", rtsp_user_agent, "latency", reorder_ms, "timeout",
               udp_silence_us, nullptr);
  // Otherwise a plugin for RealMedia puts its own User-Agent on the first request.
  g_object_set(source, "short-header", TRUE, nullptr);
  on_pad_added(source, [&](GstPad* pad) { route_rtsp_stream(graph, router, pad); });
  graph.start(nullptr, {source});
  graph.run();
  router.finish();
}

}  // namespace cammeta::dump
