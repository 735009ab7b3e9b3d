// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meta/digest/record_order.h"

#include <cstdlib>
#include <utility>

#include "record/calendar.h"
#include "record/clock.h"

namespace cammeta {

RecordOrder::RecordOrder(bool is_live, Receiver receiver)
    : is_live_(is_live), receiver_(std::move(receiver)) {
  if (is_live) return;
  by_stream_time_.expect_reordering();
  by_clock_.expect_reordering();
}

void RecordOrder::add(const Record& record, GstClockTime stream_time) {
  const auto pass_on = [this](StreamRecord& item) { sort_by_clock(item); };
  if (spare_.empty()) spare_.push_back(std::make_unique<Record>());
  StreamRecord item{std::move(spare_.back()), stream_time};
  spare_.pop_back();
  *item.record = record;
  if (!GST_CLOCK_TIME_IS_VALID(stream_time)) {
    by_stream_time_.flush(pass_on);
    return pass_on(item);
  }
  // The first B-frames of a live stream come too late, and would end alarms that have just begun.
  const auto time = static_cast<std::int64_t>(stream_time);
  if (is_live_ && by_stream_time_.has_missed_its_turn(time))
    return by_stream_time_.expect_reordering();
  by_stream_time_.add(time, std::move(item), pass_on);
}

void RecordOrder::flush() {
  by_stream_time_.flush([this](StreamRecord& item) { sort_by_clock(item); });
  flush_by_clock();
}

void RecordOrder::restart() {
  flush();
  *this = RecordOrder(is_live_, std::move(receiver_));
}

void RecordOrder::sort_by_clock(StreamRecord& item) {
  const auto reading = clock_us_of(*item.record);
  if (!reading) {
    flush_by_clock();
    return give_out(item.record, item.stream_time);
  }

  std::int64_t us = *reading + correction_us_;
  // A frame from before both of the pictures that a B-frame could refer to shows that the clock was
  // set back. The first reading, and one that leaps, are treated alike to keep the numbers small.
  if (!latest_us_ || (earlier_us_ && us < *earlier_us_) ||
      std::abs(us - *latest_us_) > G_TIME_SPAN_MINUTE) {
    us = latest_us_.value_or(0) + 1;
    correction_us_ = us - *reading;
  }
  if (!latest_us_ || us >= *latest_us_) earlier_us_ = std::exchange(latest_us_, us);

  const std::int64_t time = us * static_cast<std::int64_t>(GST_USECOND);
  if (is_live_ && by_clock_.has_missed_its_turn(time)) return by_clock_.expect_reordering();
  stream_times_.push_back(item.stream_time);
  by_clock_.add(time, std::move(item.record), [this](RecordPtr& next) { give_out_next(next); });
}

// The finest reading of the camera's clock, from any origin. Nothing for a JPEG picture, which is
// never a B-frame.
std::optional<std::int64_t> RecordOrder::clock_us_of(const Record& record) {
  if (record.get(fields::carrier).value_or("").starts_with("jpeg")) return std::nullopt;
  const auto clock_us =
      record.has(fields::unix_us) ? record.get(fields::unix_us) : wall_clock(record);
  const auto ticks = record.get(fields::ticks);
  if (!ticks || (clock_us && !record.counts_whole_seconds())) return clock_us;
  // The counter wraps. Only its order matters here, so its unit may be taken for a millisecond.
  unwrapped_ticks_ += static_cast<std::int32_t>(*ticks - std::exchange(last_ticks_, *ticks));
  return unwrapped_ticks_ * us_per_ms;
}

void RecordOrder::flush_by_clock() {
  by_clock_.flush([this](RecordPtr& next) { give_out_next(next); });
}

void RecordOrder::give_out_next(RecordPtr& record) {
  give_out(record, stream_times_.front());
  stream_times_.pop_front();
}

void RecordOrder::give_out(RecordPtr& record, GstClockTime stream_time) {
  receiver_(*record, stream_time);
  spare_.push_back(std::move(record));
}

}  // namespace cammeta
