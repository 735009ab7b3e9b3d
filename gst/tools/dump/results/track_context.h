// SPDX-License-Identifier: LGPL-2.1-or-later
// What the results of one input's tracks share.
#pragma once

#include <gst/gst.h>

#include "input/location.h"
#include "state/camera_state.h"
#include "support/owners.h"
#include "tools/dump/output/output.h"

namespace cammeta::dump {

// A record as it was found on a frame.
struct TimedRecord {
  const GstStructure* record;
  GstClockTime stream_time;
};

// A record that outlives its buffer.
class OwnedTimedRecord {
 public:
  explicit OwnedTimedRecord(const TimedRecord& seen)
      : copy_(gst_structure_copy(seen.record)), timed_(seen) {
    timed_.record = copy_.get();
  }

  const TimedRecord& get() const { return timed_; }

 private:
  StructurePtr copy_;
  TimedRecord timed_;
};

// Why an input is read.
enum class Purpose {
  // It was named on the command line. All results are printed as they come.
  named_input,
  // The others are for a file in a folder.
  list_records,
  collect_events,
};

struct TrackContext {
  const DumpOptions& options;
  const Location& location;
  Output& output;
  Purpose purpose;
  unsigned shown_tracks = 0;
  // For --changes: what the camera's earlier files have said, which the first track continues.
  CameraState* earlier_state = nullptr;

  FrameTimer new_timer() const { return {options.zone, !options.timezone.empty()}; }
  bool is_in_range(const FrameTime& time) const {
    return time.common_us ? options.range.contains(*time.common_us) : !options.range.is_bounded();
  }
};

}  // namespace cammeta::dump
