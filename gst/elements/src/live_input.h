// SPDX-License-Identifier: LGPL-2.1-or-later
// cammetasrc on a camera. A thread of its own connects, watches the connection, closes it and
// connects again, so that none of this ever holds up a state change.
#pragma once

#include <gio/gio.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>

#include "elements/src/input.h"
#include "elements/src/live_feed.h"
#include "input/camera_client.h"
#include "meta/settings.h"

namespace cammeta {

class LiveInput final : public SourceInput, private Receiver::Consumer, private LiveFeed::Listener {
 public:
  // `connections` counts each time that the camera comes online.
  LiveInput(InputContext context, Location camera, const ClientSettings& client_settings,
            std::function<bool()> reconnects, Settings& settings, Counter& connections);

  bool start() override;
  void stop() override;
  void set_playing(bool is_playing) override;
  void end_stream(EventPtr event) override;
  Verdict judge(GstMessage* message) override;

 private:
  using Clock = std::chrono::steady_clock;
  enum class State { unknown, online, offline, locked_out };

  // What the other threads ask of the element's own.
  struct Requests {
    bool is_playing = false;
    // Counts the changes to PLAYING, each of which brings a new base time.
    unsigned play_count = 0;
    bool stops = false;
    // The seqnum of the application's EOS.
    std::optional<guint32> end;
    std::optional<GstFlowReturn> refusal;

    bool ends() const { return stops || end || refusal; }
  };

  void run();
  std::optional<Disconnection> connect();
  bool handle(const Disconnection& disconnection);
  void finish();
  // Does the periodic work, and returns false as soon as the element stops playing.
  bool wait_until(const std::function<bool()>& is_done);
  Clock::duration time_until_next_look() const;
  void look_after_downstream();
  void release_sinks();
  void configure_latency();
  void post_state(const char* state, const std::string& reason);
  template <typename Change>
  void request(Change change);

  GstPad* take_video(FrameTiming timing) override;
  GstPad* take_audio() override { return audio_.sink(); }
  void on_all_tracks(bool has_audio) override { context_.on_all_tracks(has_audio); }
  bool on_video_packet() override { return client_.note_packet(); }
  void on_failure(const std::string& reason) override { client_.fail(reason); }

  void on_frame() override { client_.note_frame(); }
  void on_first_key_frame() override;
  void on_end_of_video() override { client_.end_of_stream(); }
  void on_refusal(GstFlowReturn flow) override;

  const InputContext context_;
  const Notices& notices_;
  const Location camera_;
  const GstClockTime latency_;
  const std::function<bool()> reconnects_;
  Settings& settings_;
  Counter& connections_;
  const guint group_id_ = gst_util_group_id_next();
  const ObjectPtr<GCancellable> cancellable_{g_cancellable_new()};

  std::mutex mutex_;
  std::condition_variable woken_;
  Requests requests_;
  bool has_news_ = false;

  CameraClient client_;
  LiveTimeline timeline_;
  LiveFeed video_;
  LiveFeed audio_;
  // Valid while its elements can post messages.
  std::atomic<Receiver*> receiver_ = nullptr;
  std::atomic<State> state_ = State::unknown;
  std::atomic<GstClockTime> connected_at_ = 0;
  std::atomic<bool> has_warned_about_audio_ = false;

  // These belong to the element's own thread.
  unsigned play_count_ = 0;
  Clock::time_point playing_since_;
  std::optional<Clock::time_point> first_online_;
  Clock::time_point retry_at_;
  bool has_failed_ = false;
  bool has_latency_ = false;
  std::thread thread_;
};

}  // namespace cammeta
