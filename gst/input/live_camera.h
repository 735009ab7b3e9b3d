// SPDX-License-Identifier: LGPL-2.1-or-later
// A live camera: connects, gives timed frames with their records, notices an outage and connects
// again. cammetasrc and cammeta-dump each run one of these on a thread of their own.
//
//   Client -> Receiver's elements -> FrameCollector -> FrameRecords -> Listener
//
// Each connection has a pipeline of its own, which is no part of the application's. So its errors
// stay outages, and its password shows in no message and no graph.
#pragma once

#include <gio/gio.h>
#include <gst/gst.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <optional>

#include "input/client.h"
#include "input/frame_collector.h"
#include "input/frame_records.h"
#include "input/retry_policy.h"

namespace cammeta {

class LiveCamera final : private FrameCollector::Listener {
 public:
  class Listener {
   public:
    // These are called on the thread of run().

    // A new address or login is tried at once.
    virtual CameraSettings settings() const = 0;
    virtual void set_up_source(GstElement* /*source*/) {}
    // This is called a few times a second.
    virtual void on_tick() {}
    // The elements of a connection have stopped, and are about to go.
    virtual void on_connection_closed() {}
    // For each failed attempt. `is_news` is false while the camera stays offline for the same kind
    // of cause. Returns whether to try again.
    virtual bool on_offline(const Disconnection& disconnection, bool is_news) = 0;
    // The camera's alarms have been ended, and the next attempt has yet to begin.
    virtual void on_outage_begun() {}

    // These are called on the streaming threads.

    // The camera's tracks are known.
    virtual void on_tracks(bool /*has_audio*/) {}
    // Ahead of each connection's first frame. `was_offline` is false after a pause.
    virtual void on_online(bool was_offline, StreamOrigin origin) = 0;
    virtual void on_frame(CameraFrame frame) = 0;
    virtual bool query_caps(ReceivedTrack::Kind /*kind*/, GstQuery* /*query*/) { return false; }

   protected:
    ~Listener() = default;
  };

  // Records, warnings and infos are posted by the element of `notices`.
  LiveCamera(const Notices& notices, Settings& settings, ReceiverOptions options,
             Listener& listener);

  // Returns false when the listener has given the camera up, and true when it was cancelled. It may
  // then be called again.
  bool run(const RunningClock& clock, GCancellable* cancellable);

  // Ends the camera's alarms, once run() will not be called again.
  void stop() { records_.stop(); }

  // Has the settings looked at again. Any thread may call these two.
  void notify_settings_changed();
  bool is_online() const { return state_ == State::online; }

 private:
  enum class State { unknown, online, offline, locked_out };

  bool follow_settings();
  Disconnection try_to_connect(const RunningClock& clock, GCancellable* cancellable);
  Disconnection connect(const RunningClock& clock, GCancellable* cancellable);
  bool report(const Disconnection& disconnection);
  void wait_to_retry(std::chrono::seconds duration, GCancellable* cancellable);
  void wake();
  void sleep_for_a_tick();

  void take(CameraFrame frame) override;
  void pass_over(GstBuffer* frame) override { records_.pass_over(frame); }
  bool query_caps(ReceivedTrack::Kind kind, GstQuery* query) override;

  const Notices notices_;
  const ReceiverOptions options_;
  Listener& listener_;
  FrameRecords records_;
  std::atomic<State> state_ = State::unknown;
  std::atomic<bool> has_new_settings_ = false;
  std::atomic<bool> has_warned_about_audio_ = false;

  // These belong to the thread of run().
  CameraSettings settings_;
  std::optional<CameraAddress> address_;
  std::unique_ptr<Client> client_;
  std::optional<RetryPolicy> retries_;

  // These belong to the thread that hands on a frame, while there is a connection.
  const Attempt* attempt_ = nullptr;
  bool has_frames_ = false;
  GstClockTime newest_picture_ = 0;
  UtcMapping reception_;

  std::mutex mutex_;
  std::condition_variable woken_;
  bool has_news_ = false;
};

}  // namespace cammeta
