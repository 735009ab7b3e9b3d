// SPDX-License-Identifier: LGPL-2.1-or-later
// What the overlay shows on each frame, given that a camera need not send a record with every one.
#pragma once

#include <gst/gst.h>

#include <cstdint>

#include "record/record.h"
#include "state/camera_state.h"
#include "support/stream_time.h"

namespace cammeta::overlay {

class RecentState {
 public:
  RecentState() { gst_segment_init(&segment_, GST_FORMAT_TIME); }

  void set_segment(const GstSegment& segment) { segment_ = segment; }
  void reset() { camera_.reset(); }

  // Moves on to a frame. The result holds what the camera said in the `hold_time` up to that frame,
  // and never anything that it said later.
  const CameraState& advance(GstBuffer* frame, GstClockTime hold_time);

 private:
  std::int64_t running_time_of(const GstBuffer* frame);
  void catch_up(GstBuffer* frame, std::int64_t hold_time);

  GstSegment segment_;
  StreamTime stream_time_;
  std::int64_t now_ = 0;
  CameraState camera_;
  Record record_;  // kept so that its storage is reused
};

}  // namespace cammeta::overlay
