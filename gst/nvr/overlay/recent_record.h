// The record to draw on each frame, for cameras that do not send one with every frame.
#pragma once

#include <gst/gst.h>

#include "record/record.h"

namespace cammeta::overlay {

class RecentRecord {
 public:
  // Null when neither this frame nor one in the last `hold_time` had a record.
  const Record* update(GstBuffer* frame, GstClockTime now, GstClockTime hold_time);
  void reset();

 private:
  struct Kept {
    Record record;
    GstClockTime since = GST_CLOCK_TIME_NONE;

    bool is_fresh(GstClockTime now, GstClockTime hold_time) const;
  };

  Kept latest_;
  // The last record that spoke of windows and alarms. A camera may send its clock more often.
  Kept complete_;
  Record merged_;
};

}  // namespace cammeta::overlay
