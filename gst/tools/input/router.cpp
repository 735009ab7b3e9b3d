#include "tools/input/router.h"

#include <gst/pbutils/pbutils.h>

#include <algorithm>

#include "support/stream_format.h"
#include "tools/input/jpeg_heads.h"
#include "tools/input/rtp_merger.h"
#include "tools/input/tap.h"
#include "tools/input/unlabelled_track.h"
#include "tools/stop.h"

namespace cammeta::dump {
namespace {

struct Container {
  std::string_view type;
  const char* demuxer;
  // It puts out one picture a buffer, so that no parser need read every byte.
  bool frames = true;
};

constexpr Container containers[] = {
    {"video/quicktime", "qtdemux"},        {"video/mj2", "qtdemux"},
    {"application/x-3gp", "qtdemux"},      {"audio/x-m4a", "qtdemux"},
    {"video/x-matroska", "matroskademux"}, {"video/webm", "matroskademux"},
    {"video/x-msvideo", "avidemux"},       {"video/x-flv", "flvdemux"},
    {"video/x-ms-asf", "asfdemux"},        {"video/mpegts", "tsdemux", false},
};

struct CodecElements {
  Codec codec;
  // Never mpeg4videoparse, which deletes the user data. JPEG has an element of this program.
  const char* parser;
  // None where RTP leaves no metadata in the stream.
  const char* depayloader;
  // The one form to ask of either, where they offer several.
  const char* caps;
};

constexpr CodecElements codec_elements[] = {
    {Codec::h264, "h264parse", "rtph264depay",
     "video/x-h264, stream-format=byte-stream, alignment=au"},
    {Codec::h265, "h265parse", "rtph265depay",
     "video/x-h265, stream-format=byte-stream, alignment=au"},
    {Codec::mpeg4, "cammetam4vparse", "rtpmp4vdepay"},
    {Codec::jpeg},
    {Codec::h263, "h263parse"},
};

const CodecElements* elements_for(const GstCaps* caps) {
  const auto format = stream_format_of(caps);
  if (!format) return nullptr;
  // stream_format_of() goes by the name, which MPEG-2 and Microsoft's MPEG-4 share.
  if (!gst_caps_can_intersect(caps, caps_of({format->frame.carrier}).get())) return nullptr;
  const auto* found = std::ranges::find(codec_elements, format->codec, &CodecElements::codec);
  return found == std::end(codec_elements) ? nullptr : found;
}

std::string_view type_of(const GstCaps* caps) {
  return gst_caps_get_size(caps) > 0 ? gst_structure_get_name(gst_caps_get_structure(caps, 0)) : "";
}

bool is_video(const GstCaps* caps) {
  return type_of(caps).starts_with("video/") || type_of(caps).starts_with("image/");
}

std::string describe(const GstCaps* caps) {
  const StringPtr name(gst_caps_is_fixed(caps) ? gst_pb_utils_get_codec_description(caps)
                                               : nullptr);
  return name ? name.get() : std::string(type_of(caps));
}

}  // namespace

void Router::route_input(GstPad* pad, const GstCaps* caps) {
  const std::string_view type = type_of(caps);
  const Container* container = std::ranges::find(containers, type, &Container::type);
  gboolean is_program_stream = FALSE;
  gst_structure_get_boolean(gst_caps_get_structure(caps, 0), "systemstream", &is_program_stream);

  if (container != std::end(containers)) {
    route_container(pad, container->demuxer, container->frames);
  } else if (type == "video/mpeg" && is_program_stream) {
    route_container(pad, "mpegpsdemux", false);
  } else if (type == "multipart/x-mixed-replace") {
    read_frames(pad, "JPEG", {graph_.add(new_jpeg_heads(true)), add_reader("cammetaparse")});
  } else if (type == "application/x-vivotek") {
    GstElement* demuxer = add_reader("vivotekdemux");
    if (!demuxer) return;
    on_pad_added(demuxer, [this, demuxer](GstPad* added) { route_vivotek_track(demuxer, added); });
    graph_.start(pad, {demuxer});
  } else if (type == "video/x-vivotek-h263") {
    read_frames(pad, "H.263", {add_reader("vivotekh263parse")});
  } else if (!route_video(pad, caps, false)) {
    journal_.fail("This is not video in a format that cameras put metadata in: it looks like " +
                  std::string(type) + ".");
  }
}

void Router::route_container(GstPad* pad, const char* factory, bool frames) {
  GstElement* demuxer = graph_.add(factory);
  if (!demuxer) return;
  on_pad_added(demuxer, [this, frames](GstPad* added) {
    const CapsPtr caps = caps_on(added);
    if (!may_be_unlabelled(caps.get())) return route_track(added, caps.get(), frames);
    link_by_content(added, [=, this](const GstCaps* found) { route_track(added, found, frames); });
  });
  graph_.start(pad, {demuxer});
}

void Router::route_track(GstPad* pad, const GstCaps* caps, bool is_framed) {
  if (route_video(pad, caps, is_framed)) return;
  if (is_video(caps)) {
    const std::scoped_lock lock(mutex_);
    other_video_ = describe(caps);
  }
  graph_.start(pad, {add_sink()});
}

void Router::route_vivotek_track(GstElement* demuxer, GstPad* pad) {
  const CapsPtr caps = caps_on(pad);
  const TrackRole role = is_video(caps.get()) ? TrackRole::main : TrackRole::companion;
  Journal::Track& track = journal_.add_track(describe(caps.get()), role);
  if (role == TrackRole::main) count(demuxer, track);
  tap(pad, track);
  graph_.start(pad, {add_sink()});
}

bool Router::route_video(GstPad* pad, const GstCaps* caps, bool is_framed) {
  const CodecElements* elements = elements_for(caps);
  if (!elements) return false;
  std::vector<GstElement*> chain;
  if (!is_framed) {
    chain.push_back(elements->parser ? graph_.add(elements->parser)
                                     : graph_.add(new_jpeg_heads(false)));
    add_filter(chain, elements->caps);
  }
  chain.push_back(add_reader("cammetaparse"));
  read_frames(pad, describe(caps), std::move(chain));
  return true;
}

// The chain ends in a reading element.
void Router::read_frames(GstPad* pad, const std::string& codec, std::vector<GstElement*> chain) {
  GstElement* reader = chain.back();
  if (!reader) return;
  Journal::Track& track = journal_.add_track(codec, TrackRole::main);
  count(reader, track);
  tap(source_pad_of(reader), track);
  chain.push_back(add_sink());
  graph_.start(pad, chain);
}

void Router::route_rtp(GstPad* pad, const GstCaps* caps, TrackRole role,
                       const std::string& description) {
  if (const auto format = stream_format_of(caps); format && format->encoding == "MP2T") {
    GstElement* depayloader = graph_.add("rtpmp2tdepay");
    if (depayloader) route_container(source_pad_of(depayloader), "tsdemux", false);
    graph_.start(pad, {depayloader});
    return;
  }
  const CodecElements* elements = elements_for(caps);
  const bool depayloads = elements && elements->depayloader;
  std::vector<GstElement*> chain{add_reader("cammetaparse")};
  if (depayloads) {
    chain.push_back(graph_.add(elements->depayloader));
    add_filter(chain, elements->caps);
    chain.push_back(add_reader("cammetaparse"));
  }
  if (std::ranges::count(chain, nullptr) > 0) return;

  Journal::Track& track = journal_.add_track(description, role);
  count(chain.front(), track);
  if (depayloads) {
    count(chain.back(), track);
    tap_rtp_and_frames(source_pad_of(chain.front()), source_pad_of(chain.back()), journal_, track);
  } else {
    tap_rtp(source_pad_of(chain.front()), journal_, track);
  }
  chain.push_back(add_sink());
  graph_.start(pad, chain);
}

void Router::finish() {
  graph_.stop();
  for (const auto& [element, track] : readers_) {
    GstStructure* stats = nullptr;
    g_object_get(element, "stats", &stats, nullptr);
    guint64 frames = 0;
    guint64 damaged = 0;
    gst_structure_get(StructurePtr(stats).get(), "frames", G_TYPE_UINT64, &frames, "damaged",
                      G_TYPE_UINT64, &damaged, nullptr);
    journal_.count(*track, frames, damaged);
  }

  if (journal_.has_tracks() || journal_.has_failed() || stop_requested()) return;
  if (other_video_.empty()) return journal_.fail("It holds no video.");
  journal_.add_track(other_video_, TrackRole::main);
  journal_.say("Its video is " + other_video_ + ", in which no camera puts metadata.");
}

GstElement* Router::add_reader(const char* factory) {
  GstElement* reader = graph_.add(factory);
  if (!reader) return nullptr;
  const Options& options = journal_.options();
  // Only a message tells that a field was withdrawn, which a plain list does not care about.
  const gboolean posts = options.changes || !options.shows_records();
  g_object_set(reader, "post-messages", posts, "timezone", options.timezone.c_str(), nullptr);
  if (g_object_class_find_property(G_OBJECT_GET_CLASS(reader), "model")) {
    g_object_set(reader, "model", options.model.c_str(), nullptr);
  }
  return reader;
}

GstElement* Router::add_sink() {
  GstElement* sink = graph_.add("fakesink");
  if (sink) g_object_set(sink, "async", FALSE, "enable-last-sample", FALSE, nullptr);
  return sink;
}

void Router::add_filter(std::vector<GstElement*>& chain, const char* caps) {
  if (!caps) return;
  chain.push_back(graph_.add("capsfilter"));
  if (chain.back()) gst_util_set_object_arg(G_OBJECT(chain.back()), "caps", caps);
}

void Router::count(GstElement* reader, Journal::Track& track) {
  const std::scoped_lock lock(mutex_);
  readers_.push_back({reader, &track});
}

void Router::tap(GstPad* pad, Journal::Track& track) {
  add_tap(pad, [this, &track](GstBuffer*, const Sighting& seen) { journal_.add(track, seen); });
}

}  // namespace cammeta::dump
