// SPDX-License-Identifier: LGPL-2.1-or-later
// Puts one track's records in the order in which their pictures are shown.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "record/record.h"
#include "state/presentation_order.h"

namespace cammeta {

// Records are sorted first by stream time and then by the camera's clock. The second step is for
// B-frames in a raw stream or an AVI file, whose stream times are only the order of decoding.
class RecordOrder {
 public:
  using Receiver = std::function<void(const Record& record, GstClockTime stream_time)>;

  // A live stream is not delayed until it has shown a B-frame.
  RecordOrder(bool is_live, Receiver receiver);

  void add(const Record& record, GstClockTime stream_time);
  void flush();
  // Flushes, and forgets the times so far.
  void restart();

 private:
  using RecordPtr = std::unique_ptr<Record>;
  struct StreamRecord {
    RecordPtr record;
    GstClockTime stream_time;
  };

  void sort_by_clock(StreamRecord& item);
  std::optional<std::int64_t> clock_us_of(const Record& record);
  void flush_by_clock();
  void give_out_next(RecordPtr& record);
  void give_out(RecordPtr& record, GstClockTime stream_time);

  bool is_live_;
  Receiver receiver_;
  // Records are used again, because a record keeps its storage and so costs no allocation.
  std::vector<RecordPtr> spare_;
  PresentationOrder<StreamRecord> by_stream_time_;
  PresentationOrder<RecordPtr> by_clock_;
  // The stream times of the records in `by_clock_`. They keep their order while the records move.
  std::deque<GstClockTime> stream_times_;

  // The two latest clock readings, between which a B-frame lies.
  std::optional<std::int64_t> latest_us_;
  std::optional<std::int64_t> earlier_us_;
  // What is added to a clock reading, so that the readings never step back for good.
  std::int64_t correction_us_ = 0;
  std::uint32_t last_ticks_ = 0;
  std::int64_t unwrapped_ticks_ = 0;
};

}  // namespace cammeta
