// SPDX-License-Identifier: LGPL-2.1-or-later
// cammetasrc on a camera. A task runs the camera, so that connecting and closing never hold up a
// state change. That task takes no element's state lock but those of the camera's own pipeline.
#pragma once

#include <gio/gio.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <optional>

#include "elements/src/input.h"
#include "elements/src/live_output.h"
#include "input/live_camera.h"

namespace cammeta {

struct LiveContext {
  LiveOutput& video;
  LiveOutput& audio;
  // Counts each connection that delivers frames.
  Counter& connections;
  std::function<CameraSettings()> settings;
  std::function<bool()> reconnects;
  // A player watches for an `audio` pad whether or not anybody wants sound.
  bool is_in_player;
};

class LiveInput final : public SourceInput, private LiveCamera::Listener {
 public:
  LiveInput(InputContext context, LiveContext live);
  ~LiveInput() override;

  bool start() override;
  void stop() override;
  void set_playing(bool is_playing) override;
  void end_stream(EventPtr event) override;
  void follow_settings() override { camera_.notify_settings_changed(); }
  bool is_online() const override { return camera_.is_online(); }

 private:
  using Clock = std::chrono::steady_clock;

  // What the other threads ask of the task.
  struct Requests {
    // Set while the element plays.
    std::optional<RunningClock> clock;
    bool stops = false;
    // The seqnum of the application's EOS.
    std::optional<guint32> end;
    // Downstream has failed, or wants no more.
    std::optional<GstFlowReturn> refusal;

    bool ends() const { return stops || end || refusal; }
  };

  // Changes the requests, and has the task look at them.
  template <typename Change>
  void request(Change change);
  void run_until_interrupted();
  void finish();
  void post_state(const char* state, const std::string& reason);
  std::string camera_name() const;

  CameraSettings settings() const override { return live_.settings(); }
  void set_up_source(GstElement* source) override { context_.set_up_source(source); }
  void on_tick() override;
  void on_connection_closed() override { context_.on_readers_stopped(); }
  bool on_offline(const Disconnection& disconnection, bool is_news) override;
  void on_outage_begun() override;
  void on_tracks(bool has_audio) override { context_.on_all_tracks(has_audio); }
  void on_online(bool was_offline, StreamOrigin origin) override;
  void on_frame(CameraFrame frame) override;
  bool query_caps(ReceivedTrack::Kind kind, GstQuery* query) override;

  const InputContext context_;
  const LiveContext live_;
  GstElement* const element_;
  const GstClockTime latency_;
  LiveCamera camera_;

  GRecMutex task_lock_;
  const ObjectPtr<GstTask> task_;
  std::mutex mutex_;
  std::condition_variable woken_;
  Requests requests_;
  ObjectPtr<GCancellable> cancellable_;

  std::atomic<bool> has_video_ = false;
  std::atomic<bool> has_been_offline_ = false;
  std::atomic<bool> has_warned_about_video_ = false;

  // These belong to the task.
  Clock::time_point playing_since_;
  std::optional<Clock::time_point> first_video_at_;
  bool has_warned_about_sound_ = false;
  bool has_failed_ = false;
};

}  // namespace cammeta
