// SPDX-License-Identifier: LGPL-2.1-or-later
// Cameras on the network. CameraClient, which cammetasrc also uses, makes and judges each attempt.

#include <atomic>
#include <chrono>
#include <mutex>
#include <string>
#include <thread>
#include <utility>

#include "input/camera_client.h"
#include "input/rtsp/rtcp_clock.h"
#include "input/rtsp/rtsp_tracks.h"
#include "meta/meta.h"
#include "support/pad_probe.h"
#include "support/stream_format.h"
#include "tools/dump/input/sources.h"
#include "tools/dump/pipeline/router.h"
#include "tools/dump/stop.h"

namespace cammeta::dump {
namespace {

constexpr guint rtp_backlog_bytes = 16 * 1024 * 1024;
constexpr std::chrono::milliseconds camera_poll_interval(50);

// A camera cannot be made to wait, and the jitter buffer would grow for as long as the output is
// blocked. This drops the oldest packets instead.
GstElement* add_backlog(Graph& graph) {
  GstElement* queue = graph.add("queue");
  if (!queue) return nullptr;
  g_object_set(queue, "max-size-bytes", rtp_backlog_bytes, "max-size-buffers", 0U, "max-size-time",
               guint64{0}, nullptr);
  gst_util_set_object_arg(G_OBJECT(queue), "leaky", "downstream");
  const auto on_overrun =
      +[](GstElement* /*queue*/, InputResults* results) { results->note_overrun(); };
  g_signal_connect(queue, "overrun", G_CALLBACK(on_overrun), &graph.results());
  return queue;
}

bool has_rtp_marker(GstBuffer* packet) {
  guint8 second_byte = 0;
  gst_buffer_extract(packet, 1, &second_byte, 1);
  return (second_byte & 0x80) != 0;
}

// One attempt, with a pipeline of its own.
class CameraAttempt {
 public:
  CameraAttempt(InputResults& results, CameraClient& client, bool& is_offline)
      : results_(results), client_(client), is_offline_(is_offline), graph_(results) {}

  void read();

 private:
  bool intercept(GstMessage* message);
  void read_rtsp(GstElement* source);
  void add_rtcp_time(GstElement* depayloader, GstElement* last_reader);
  void note_offer(const GstCaps* offered);
  void route_rtsp_track(GstPad* pad);
  // What leaves `pad` shows that the camera is alive.
  void watch(GstPad* pad);
  void note_data();

  InputResults& results_;
  CameraClient& client_;
  bool& is_offline_;
  Graph graph_;
  Router router_{graph_};
  std::atomic<bool> offers_video_ = false;
  std::atomic<bool> offers_audio_ = false;
  std::atomic<bool> offers_metadata_ = false;
  std::atomic<bool> has_data_ = false;
  std::once_flag has_told_router_;
  RtcpClock rtcp_clock_;
  FallbackClock fallback_clock_;
  std::atomic<bool> has_rtcp_clock_ = false;
  std::atomic<bool> has_only_rtcp_ = false;
  bool camera_has_spoken_ = false;
};

void CameraAttempt::read() {
  GstElement* source = graph_.add(client_.source_factory());
  if (!source) return;
  client_.begin(source);
  graph_.intercept = [this](GstMessage* message) { return intercept(message); };
  if (results_.location().kind() == Location::Kind::rtsp) return read_rtsp(source);

  GstPad* bytes = source_pad_of(source);
  watch(bytes);
  // A failed request ends in EOS too, which must not be taken for an empty file.
  add_probe(bytes, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, [this](GstPad*, GstPadProbeInfo* info) {
    if (GST_EVENT_TYPE(info->data) != GST_EVENT_EOS || has_data_) return GST_PAD_PROBE_OK;
    client_.end_of_stream();
    return GST_PAD_PROBE_DROP;
  });
  graph_.is_cut_off = [this, bytes] {
    return client_.is_over(ObjectPtr<GstPad>(gst_pad_get_peer(bytes)).get());
  };
  read_byte_stream(graph_, source);
}

bool CameraAttempt::intercept(GstMessage* message) {
  if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_EOS) {
    client_.end_of_stream();
    return true;
  }
  // The results give no advice once there are records, even if those hold nothing but the time.
  if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_INFO && has_only_rtcp_ && !offers_metadata_) {
    GError* advice = nullptr;
    gst_message_parse_info(message, &advice, nullptr);
    results_.say(std::string(ErrorPtr(advice)->message) + " The times shown are from RTCP.");
    return true;
  }
  return client_.handle(message);
}

void CameraAttempt::read_rtsp(GstElement* source) {
  const auto on_offer =
      +[](GstElement* /*source*/, guint /*index*/, GstCaps* caps, CameraAttempt* self) -> gboolean {
    self->note_offer(caps);
    return TRUE;
  };
  g_signal_connect(source, "select-stream", G_CALLBACK(on_offer), this);
  on_pad_added(source, [this](GstPad* pad) { route_rtsp_track(pad); });
  rtcp_clock_.read_reports_of(source);
  router_.on_rtp_video = [this](GstElement* depayloader, GstElement* last_reader) {
    add_rtcp_time(depayloader, last_reader);
  };
  graph_.is_cut_off = [this] { return client_.is_over(); };
  graph_.start(nullptr, {source});
  graph_.run();
  router_.finish();
}

// Where nothing depayloads, the buffers are packets, and the last packet stands for its frame.
void CameraAttempt::add_rtcp_time(GstElement* depayloader, GstElement* last_reader) {
  if (has_rtcp_clock_.exchange(true)) return;
  rtcp_clock_.stamp_frames_of(depayloader ? depayloader : last_reader);
  const auto complete = [=, this, record = Record()](GstPad*, GstPadProbeInfo* info) mutable {
    GstBuffer* buffer = GST_PAD_PROBE_INFO_BUFFER(info);
    if (fallback_clock_.camera_has_clock()) return GST_PAD_PROBE_REMOVE;
    const bool has_record = read_meta(buffer, record);
    if (!has_record) record.clear();
    camera_has_spoken_ |= has_record;
    // Records of two vendors in turn would each count as a change.
    const bool gets_time =
        has_record || (!camera_has_spoken_ && (depayloader || has_rtp_marker(buffer)));
    has_only_rtcp_ = has_only_rtcp_ && !has_record;
    if (!gets_time || !fallback_clock_.complete(record, buffer)) return GST_PAD_PROBE_OK;
    has_only_rtcp_ = !camera_has_spoken_;
    info->data = buffer = gst_buffer_make_writable(buffer);
    attach_meta(buffer, record, Authority::transport);
    return GST_PAD_PROBE_OK;
  };
  add_probe(source_pad_of(last_reader), GST_PAD_PROBE_TYPE_BUFFER, complete);
}

void CameraAttempt::note_offer(const GstCaps* offered) {
  const RtspTrack kind = kind_of_track(as_rtp_caps(offered).get());
  if (kind == RtspTrack::video || kind == RtspTrack::other_video) offers_video_ = true;
  if (kind == RtspTrack::audio) offers_audio_ = true;
  if (kind == RtspTrack::onvif_metadata) offers_metadata_ = true;
}

void CameraAttempt::route_rtsp_track(GstPad* pad) {
  const CapsPtr caps = caps_on(pad);
  const RtspTrack kind = kind_of_track(caps.get());
  const bool is_video = kind == RtspTrack::video || kind == RtspTrack::other_video;
  if (is_video || !offers_video_) watch(pad);
  // A metadata track is silent for as long as nothing happens.
  if (!offers_video_ && !offers_audio_) client_.stop_timeout();
  std::call_once(has_told_router_, [this] {
    if (offers_metadata_) router_.expect_onvif_track(offers_video_);
  });

  GstElement* queue = add_backlog(graph_);
  if (!queue) return;
  const auto format = stream_format_of(caps.get());
  router_.route_rtp(source_pad_of(queue), caps.get(),
                    is_video ? TrackRole::main : TrackRole::companion,
                    "RTP " + (format ? format->encoding : ""));
  graph_.start(pad, {queue});
}

void CameraAttempt::watch(GstPad* pad) {
  add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, [this](GstPad*, GstPadProbeInfo*) {
    note_data();
    return GST_PAD_PROBE_OK;
  });
}

void CameraAttempt::note_data() {
  client_.note_frame();
  if (has_data_.exchange(true) || !std::exchange(is_offline_, false)) return;
  results_.say("The camera is online.");
}

void wait(InputResults& results, std::chrono::seconds duration) {
  const auto end = std::chrono::steady_clock::now() + duration;
  while (std::chrono::steady_clock::now() < end && !stop_requested()) {
    std::this_thread::sleep_for(camera_poll_interval);
    results.tick(std::nullopt);
  }
}

}  // namespace

void read_camera(InputResults& results) {
  using Kind = Disconnection::Kind;
  CameraClient client(results.location(), {.program = "cammeta-dump"});
  bool is_offline = false;
  std::string last_reason;
  while (!stop_requested()) {
    CameraAttempt(results, client, is_offline).read();
    // What the camera sends is of no use, or an element is missing. Neither will pass.
    if (results.has_failed() || stop_requested()) return;
    const Disconnection outcome = client.finish(nullptr);
    if (outcome.kind == Kind::redirected) continue;
    if (!results.options().reconnect) {
      if (outcome.kind != Kind::ended) results.fail(outcome.reason);
      return;
    }
    if (!std::exchange(is_offline, true) || outcome.reason != last_reason) {
      results.say(outcome.reason + " Trying again in " +
                  std::to_string(outcome.retry_after.count()) + " s.");
    }
    last_reason = outcome.reason;
    results.end_connection();
    wait(results, outcome.retry_after);
  }
}

}  // namespace cammeta::dump
