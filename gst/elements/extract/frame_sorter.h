// SPDX-License-Identifier: LGPL-2.1-or-later
// Takes the records off a stream's buffers and gives them in the order of presentation, because a
// text track cannot go back in time and alarms begin and end in that order.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "state/presentation_order.h"
#include "support/owners.h"
#include "support/stream_time.h"

namespace cammeta::extract {

// What is kept of a frame or a gap after the buffer itself has gone on.
struct ExtractedFrame {
  FrameSpan span;
  // As the buffer states them.
  GstClockTime pts = GST_CLOCK_TIME_NONE;
  GstClockTime duration = GST_CLOCK_TIME_NONE;
  // Null if the frame has no record of its own.
  StructurePtr record;
  std::optional<std::int64_t> reference_us;
};

// Holds nothing back unless the stream has B-frames.
class FrameSorter {
 public:
  void set_caps(const GstCaps* caps) { stream_time_.set_frame_duration(frame_duration_of(caps)); }

  void add_buffer(GstBuffer* buffer);
  void add_gap(GstEvent* gap);
  // Makes every frame ready, and expects the timestamps to start again at `start`.
  void drain(GstClockTime start);

  bool has_ready() const { return !ready_.empty(); }
  std::vector<ExtractedFrame> take_ready() { return std::exchange(ready_, {}); }

 private:
  void add(ExtractedFrame frame, bool is_urgent);
  auto make_ready() {
    return [this](ExtractedFrame& frame) { ready_.push_back(std::move(frame)); };
  }

  StreamTime stream_time_;
  PresentationOrder<ExtractedFrame> order_;
  std::vector<ExtractedFrame> ready_;
  bool has_frames_ = false;

  // These describe the previous buffer, because each packet of a frame may carry its record.
  GstClockTime last_pts_ = GST_CLOCK_TIME_NONE;
  StructurePtr last_record_;
};

}  // namespace cammeta::extract
