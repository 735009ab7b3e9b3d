// SPDX-License-Identifier: LGPL-2.1-or-later
// Places the frames of each connection on the pipeline's running time, which goes on through every
// outage.
#pragma once

#include <gst/gst.h>

#include <mutex>
#include <optional>

namespace cammeta {

// What the timestamps of a connection's frames are worth.
enum class FrameTiming {
  // They follow the pipeline's clock already, as those from a jitter buffer do.
  pipeline,
  // They follow the camera's clock, which starts anywhere and drifts.
  camera,
  // The stream has no times, so each frame gets that of its arrival.
  arrival,
};

// Shared by the video and the audio, so that they stay in step.
class LiveTimeline {
 public:
  // `tolerance` is how far the camera's clock may stray from the pipeline's before it is corrected.
  void begin_connection(FrameTiming timing, GstClockTime began, GstClockTime tolerance);
  // The next connection's sound may arrive before its video, and must not be placed like this
  // one's.
  void end_connection();

  // What to add to the time of a video frame. The first is not placed before `earliest`.
  GstClockTimeDiff offset_for_video(GstClockTime time, GstClockTime now, GstClockTime earliest);
  // Nothing until the video has been placed.
  std::optional<GstClockTimeDiff> offset_for_audio();
  // The time that the connection's first picture came with, once it has been placed.
  std::optional<GstClockTime> first_picture_time();

  bool times_by_arrival();

 private:
  std::mutex mutex_;
  FrameTiming timing_ = FrameTiming::pipeline;
  GstClockTimeDiff began_ = 0;
  GstClockTimeDiff tolerance_ = 0;
  GstClockTimeDiff last_time_ = 0;
  std::optional<GstClockTimeDiff> offset_;
  std::optional<GstClockTime> first_picture_time_;
};

}  // namespace cammeta
