// SPDX-License-Identifier: LGPL-2.1-or-later
// The source pad's stream for a camera that sends no video: an empty buffer with a record for each
// document, and when a pulse or an object expires.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>

#include "elements/combiner/record_merger.h"
#include "elements/combiner/track_input.h"

namespace cammeta::onvif {

// Belongs to whichever thread is pushing on the source pad.
class TrackOnlyOutput {
 public:
  static constexpr const char* media_type = "application/x-cammeta";

  TrackOnlyOutput(GstPad* track_pad, GstPad* src, TrackInput& track, RecordMerger& merger)
      : track_pad_(track_pad), src_(src), track_(track), merger_(merger) {}

  void start();

  // These borrow what arrives on the track's pad.
  void take_event(GstEvent* event);
  GstFlowReturn take_buffer(GstBuffer* buffer);

  // A live track can be quiet for hours, and a pulse must end meanwhile.
  void follow_clock();

 private:
  std::optional<std::int64_t> clock_time_us() const;
  std::int64_t time_of(GstBuffer* buffer) const;
  GstFlowReturn push_changes_until(std::int64_t time_us);
  GstFlowReturn push_record(std::int64_t time_us);
  void push_event(GstEvent* event);
  void push_segment();

  GstPad* track_pad_;
  GstPad* src_;
  TrackInput& track_;
  RecordMerger& merger_;

  // Not known until the first buffer.
  std::optional<bool> is_live_;
  std::int64_t now_us_ = 0;
  // It follows the last frame of objects.
  UtcMapping camera_time_;
};

}  // namespace cammeta::onvif
