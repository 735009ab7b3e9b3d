// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/pipeline/router.h"

#include <utility>

#include "input/content/chunked_track.h"
#include "input/content/jpeg_cutter.h"
#include "input/content/unlabelled_track.h"
#include "input/element_choice.h"
#include "tools/dump/pipeline/tap.h"
#include "tools/dump/pipeline/track_checks.h"
#include "tools/dump/stop.h"

namespace cammeta::dump {

void report_problem(const Content& content, InputResults& results) {
  content.is_unreadable_video ? results.fail(content.problem)
                              : results.fail_as_not_video(content.problem);
}

void Router::route_input(GstPad* pad, const Content& content) {
  const GstCaps* caps = content.caps.get();
  if (!caps) {
    report_problem(content, results_);
    return graph_.end();
  }
  if (content.starts_late) results_.note_partial(lost_start_cause);

  const std::string_view type = media_type_of(caps);
  if (const ContainerElements* container = container_elements_for(caps)) {
    if (std::string_view(container->demuxer) == "qtdemux")
      count_mp4_video_tracks(pad, listed_video_tracks_);
    route_container(pad, *container);
  } else if (type == "multipart/x-mixed-replace") {
    read_frames(pad, "JPEG",
                {graph_.add(new_jpeg_cutter(JpegCut::heads, true)), add_reader("cammetaparse")});
  } else if (const char* framer = framer_for(caps)) {
    read_frames(pad, "H.263", {add_reader(framer)});
  } else {
    route_video(pad, caps, false);
  }
}

void Router::route_container(GstPad* pad, const ContainerElements& container) {
  const bool reads = container.framing == Framing::pictures_with_records;
  const bool frames = container.framing != Framing::chunks;
  GstElement* demuxer = reads ? add_reader(container.demuxer) : graph_.add(container.demuxer);
  if (!demuxer) return;
  on_pad_added(demuxer, [=, this](GstPad* added) {
    if (reads) return route_vivotek_track(demuxer, added);
    const CapsPtr caps = caps_on(added);
    if (!may_be_unlabelled(caps.get())) return route_track(added, caps.get(), frames);
    link_by_content(added, [=, this](const GstCaps* found) { route_track(added, found, frames); });
  });
  graph_.start(pad, {demuxer});
}

void Router::route_track(GstPad* pad, const GstCaps* caps, bool is_framed) {
  if (is_video(caps)) ++video_tracks_;
  if (const VideoElements* elements = video_elements_for(caps)) {
    if (on_video_track) on_video_track(pad);
    if (!is_framed) keep_gaps_from_parser(pad);
    if (is_framed) {
      check_pictures(pad, caps, results_);
    } else if (!skips_start && (elements->codec == Codec::h264 || elements->codec == Codec::h265)) {
      check_start(pad, results_);
    }
    return route_video(pad, caps, is_framed);
  }
  if (media_type_of(caps) == unknown_video_type) {
    results_.fail("Its video is damaged, or in a codec that cannot be recognized.");
  } else if (is_video(caps)) {
    const std::scoped_lock lock(mutex_);
    other_video_ = describe_codec(caps);
  }
  graph_.start(pad, {add_sink()});
}

void Router::route_vivotek_track(GstElement* demuxer, GstPad* pad) {
  const CapsPtr caps = caps_on(pad);
  const TrackRole role = is_video(caps.get()) ? TrackRole::main : TrackRole::companion;
  InputResults::Track& track = results_.add_track(describe_codec(caps.get()), role);
  if (role == TrackRole::main) count(demuxer, track);
  tap(pad, track);
  graph_.start(pad, {add_sink()});
}

void Router::route_video(GstPad* pad, const GstCaps* caps, bool is_framed) {
  const VideoElements* elements = video_elements_for(caps);
  std::vector<GstElement*> chain;
  if (!is_framed) {
    chain.push_back(elements->parser ? graph_.add(elements->parser)
                                     : graph_.add(new_jpeg_cutter(JpegCut::heads, false)));
    add_filter(chain, elements->caps);
  }
  chain.push_back(add_reader("cammetaparse"));
  read_frames(pad, describe_codec(caps), std::move(chain));
}

// The chain ends in a reading element.
void Router::read_frames(GstPad* pad, const std::string& codec, std::vector<GstElement*> chain) {
  GstElement* reader = chain.back();
  if (!reader) return;
  InputResults::Track& track = results_.add_track(codec, TrackRole::main);
  count(reader, track);
  tap(source_pad_of(reader), track);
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
    results_.count(*track, frames, damaged);
  }

  if (!stop_requested() && !results_.has_failed() && listed_video_tracks_ > video_tracks_) {
    return results_.note_partial(
        "GStreamer passes over a video track that lasts under a fifth of an MP4, or is damaged. "
        "Copy the track to a file of its own: ffmpeg -i FILE -map 0:v:0 -c copy video.mp4");
  }
  if (results_.has_tracks() || results_.has_failed() || stop_requested() || graph_.is_cut_off())
    return;
  if (other_video_.empty()) return results_.fail_as_not_video("It holds no video.");
  results_.add_track(other_video_, TrackRole::main);
  results_.explain_no_records("Its video is " + other_video_ +
                              ", in which no camera puts metadata.");
}

GstElement* Router::add_reader(const char* factory) {
  GstElement* reader = graph_.add(factory);
  if (!reader) return nullptr;
  const DumpOptions& options = results_.options();
  g_object_set(reader, "post-messages", FALSE, "timezone", options.timezone.c_str(),
               "text-encoding", options.text_encoding.c_str(), nullptr);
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

void Router::count(GstElement* reader, InputResults::Track& track) {
  const std::scoped_lock lock(mutex_);
  readers_.push_back({reader, &track});
}

void Router::tap(GstPad* pad, InputResults::Track& track) {
  add_tap(pad, [this, &track](GstBuffer*, const TimedRecord& seen) { results_.add(track, seen); });
}

}  // namespace cammeta::dump
