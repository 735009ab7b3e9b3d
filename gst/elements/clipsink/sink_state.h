// SPDX-License-Identifier: LGPL-2.1-or-later
// Preroll and EOS, as GstBaseSink does them. That class has exactly one pad, so the clip sink
// cannot derive from it.
#pragma once

#include <gst/gst.h>

#include <condition_variable>
#include <mutex>
#include <optional>

namespace cammeta::clipsink {

// It differs from GstBaseSink in live pipelines, where it waits for nothing: a camera may be
// offline for days, and a frame that is held in PAUSED would be lost on the way to READY.
//
// All methods are safe from any thread.
class SinkState {
 public:
  explicit SinkState(GstElement* element) : element_(element) {}

  // For READY to PAUSED, whose result it returns, and for PAUSED to READY.
  GstStateChangeReturn start();
  void stop();
  // For the element's `state_changed` function.
  void note_state();
  // For a latency query, which a live pipeline makes on its way to PLAYING without any preroll.
  void note_latency_query();

  // These are for the video pad.
  void set_live(bool live);
  void start_flush();
  void stop_flush();
  // Completes the preroll, and waits for PLAYING. Returns false on a flush or a stop.
  bool wait_until_playing();
  bool has_played();
  // Posts EOS now or on reaching PLAYING, and again each time that it gets there.
  void set_eos(std::optional<guint32> seqnum);

 private:
  void complete_preroll();
  void commit_state();
  void post_eos_if_due();

  GstElement* element_;
  // Keeps the ASYNC_DONE of one preroll ahead of the ASYNC_START of the next.
  std::mutex commit_mutex_;
  // Guards the rest. No message is posted while it is held.
  std::mutex mutex_;
  std::condition_variable changed_;
  bool is_live_ = false;
  bool is_playing_ = false;
  bool has_played_ = false;
  bool is_flushing_ = true;
  // The element has posted ASYNC_START, and has had no data since.
  bool needs_preroll_ = false;
  // The data has come, and the state change is about to be completed.
  bool is_commit_due_ = false;
  std::optional<guint32> eos_seqnum_;
};

}  // namespace cammeta::clipsink
