// Puts the stream's buffers in the order of presentation, which text tracks and events need.
#pragma once

#include <gst/gst.h>

#include <optional>
#include <vector>

#include "support/owners.h"

namespace cammeta::extract {

// A stretch of the stream, with or without a record.
struct Slot {
  // Always valid: a guess where the buffer did not say.
  GstClockTime start = 0;
  GstClockTime length = 0;
  // As on the buffer.
  GstClockTime pts = GST_CLOCK_TIME_NONE;
  GstClockTime duration = GST_CLOCK_TIME_NONE;
  StructurePtr record;
  std::optional<std::int64_t> reference_us;
};

// Holds nothing back unless the stream has B-frames.
class Timeline {
 public:
  void set_caps(const GstCaps* caps);

  // These append the slots that are ready to `out`.
  void add_buffer(GstBuffer* buffer, std::vector<Slot>& out);
  void add_gap(GstEvent* gap, std::vector<Slot>& out);
  // Also expects timestamps to start again at `start`.
  void drain(GstClockTime start, std::vector<Slot>& out);

 private:
  Slot make_slot(GstClockTime pts, GstClockTime dts, GstClockTime duration);
  void add(Slot slot, std::vector<Slot>& out);
  void release(std::vector<Slot>& out);

  std::vector<Slot> pending_;
  bool reorders_ = false;
  std::optional<GstClockTime> newest_;
  GstClockTime expected_ = 0;
  std::optional<GstClockTime> frame_duration_;

  // Of the previous buffer: each packet of a frame may carry a copy of its record.
  GstClockTime last_pts_ = GST_CLOCK_TIME_NONE;
  StructurePtr last_record_;
};

}  // namespace cammeta::extract
