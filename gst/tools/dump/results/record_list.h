// SPDX-License-Identifier: LGPL-2.1-or-later
// Selects the records or the changes of one track that are to be listed, in the order of the
// stream.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "tools/dump/analysis/clock_wait.h"
#include "tools/dump/results/track_context.h"

namespace cammeta::dump {

class RecordList {
 public:
  using Printer = std::function<void(const RecordLine& line)>;

  RecordList(const TrackContext& context, bool is_first_track, Printer print);

  // `record` is what `timed` holds.
  void add(const TimedRecord& timed, const Record& record);
  // Lists what has been held back.
  void flush();
  // The same, and forgets the camera's clock and state.
  void restart();

  std::uint64_t records_in_range() const { return records_in_range_; }

 private:
  void select(const GstStructure* structure, const Record& record, const FrameTime& time);

  const TrackContext& context_;
  Printer print_;
  FrameTimer timer_;
  ClockWait wait_;
  std::vector<OwnedTimedRecord> held_;
  bool has_outwaited_clock_ = false;
  CameraState own_state_;
  CameraState& state_;
  std::uint64_t records_in_range_ = 0;
};

}  // namespace cammeta::dump
