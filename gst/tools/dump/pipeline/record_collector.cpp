// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/pipeline/record_collector.h"

#include <string_view>

#include "input/content/unlabelled_track.h"
#include "tools/dump/pipeline/tap.h"
#include "tools/dump/pipeline/track_checks.h"
#include "tools/dump/stop.h"

namespace cammeta::dump {
namespace {

// The caps of a bare stream in the codec that --codec names.
std::string caps_of_codec_option(const DumpOptions& options) {
  constexpr std::pair<std::string_view, const char*> bare_streams[] = {
      {"H264", "video/x-h264, stream-format=byte-stream"},
      {"H265", "video/x-h265, stream-format=byte-stream"},
      {"MP4V-ES", "video/mpeg, systemstream=false, mpegversion=4"},
      {"JPEG", "image/jpeg"},
  };
  for (const auto& [encoding, caps] : bare_streams) {
    if (encoding == options.encoding) return caps;
  }
  return {};
}

void check_demuxed_video(GstPad* pad, const GstCaps* caps, Framing framing, InputResults& results) {
  const VideoElements* elements = video_elements_for(caps);
  if (media_type_of(caps) == unknown_video_type) {
    results.fail("Its video is damaged, or in a codec that cannot be recognized.");
  } else if (elements && framing == Framing::pictures) {
    check_pictures(pad, caps, results);
  } else if (elements && framing == Framing::chunks && rtp::has_nal_units(elements->codec)) {
    check_start(pad, results);
  }
}

}  // namespace

void report_problem(const Content& content, InputResults& results) {
  content.is_unreadable_video ? results.fail(content.problem)
                              : results.fail_as_not_video(content.problem);
}

ReceiverOptions receiver_options(InputResults& results) {
  return {.delivery = ReceiverOptions::Delivery::records,
          .assumed_caps = caps_of_codec_option(results.options()),
          .on_content =
              [&](GstPad* /*pad*/, const Content& content) {
                if (content.starts_late) results.note_partial(lost_start_cause);
              },
          .on_demuxed_video =
              [&](GstPad* pad, const GstCaps* caps, Framing framing) {
                check_demuxed_video(pad, caps, framing, results);
              }};
}

void count_stats(GstElement* reader, InputResults::Track& track, InputResults& results) {
  GstStructure* stats = nullptr;
  g_object_get(reader, "stats", &stats, nullptr);
  guint64 frames = 0;
  guint64 damaged = 0;
  gst_structure_get(StructurePtr(stats).get(), "frames", G_TYPE_UINT64, &frames, "damaged",
                    G_TYPE_UINT64, &damaged, nullptr);
  results.count(track, frames, damaged);
}

RecordCollector::RecordCollector(Graph& graph, ReceiverOptions options, TrackRole role_of_audio)
    : graph_(graph),
      results_(graph.results()),
      role_of_audio_(role_of_audio),
      receiver_(graph.bin(), complete(std::move(options)), *this) {}

ReceiverOptions RecordCollector::complete(ReceiverOptions options) {
  options.set_up_reader = [&given = results_.options()](GstElement* reader, bool /*reads_sound*/) {
    g_object_set(reader, "timezone", given.timezone.c_str(), "text-encoding",
                 given.text_encoding.c_str(), nullptr);
    if (g_object_class_find_property(G_OBJECT_GET_CLASS(reader), "model")) {
      g_object_set(reader, "model", given.model.c_str(), nullptr);
    }
  };
  options.on_content = [this, check = options.on_content](GstPad* pad, const Content& content) {
    check(pad, content);
    const ContainerElements* container = container_elements_for(content.caps.get());
    if (container && std::string_view(container->demuxer) == "qtdemux")
      count_mp4_video_tracks(pad, listed_video_tracks_);
  };
  options.on_demuxed_video = [this, check = options.on_demuxed_video](
                                 GstPad* pad, const GstCaps* caps, Framing framing) {
    ++video_tracks_;
    check(pad, caps, framing);
  };
  return options;
}

GstPad* RecordCollector::take_track(const ReceivedTrack& track) {
  GstPad* sink = graph_.add_sink();
  if (!sink || track.kind == ReceivedTrack::Kind::unused) return sink;
  InputResults::Track& results_track = results_.add_track(
      track.description,
      track.kind == ReceivedTrack::Kind::audio ? role_of_audio_ : TrackRole::main);
  add_tap(sink,
          [this, &results_track](const TimedRecord& seen) { results_.add(results_track, seen); });
  const std::scoped_lock lock(mutex_);
  tracks_.emplace_back(&track, &results_track);
  return sink;
}

void RecordCollector::on_unreadable(const Content& content) {
  report_problem(content, results_);
  graph_.end();
}

void RecordCollector::finish() {
  graph_.stop();
  receiver_.stop();
  for (const auto& [track, results_track] : tracks_) {
    for (GstElement* reader : track->readers) count_stats(reader, *results_track, results_);
  }

  if (stop_requested() || results_.has_failed()) return;
  if (listed_video_tracks_ > video_tracks_) {
    return results_.note_partial(
        "GStreamer passes over a video track that lasts under a fifth of an MP4, or is damaged. "
        "Copy the track to a file of its own: ffmpeg -i FILE -map 0:v:0 -c copy video.mp4");
  }
  if (results_.has_tracks()) return;
  const std::string other_video = receiver_.other_video();
  if (other_video.empty()) return results_.fail_as_not_video("It holds no video.");
  results_.add_track(other_video, TrackRole::main);
  results_.explain_no_records("Its video is " + other_video +
                              ", in which no camera puts metadata.");
}

}  // namespace cammeta::dump
