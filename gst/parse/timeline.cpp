#include "parse/timeline.h"

#include <algorithm>

#include "record/clock.h"

namespace cammeta {

// The second is taken to begin with the first frame that shows it.
GstClockTimeDiff Timeline::time_within_second(const Record& record, GstClockTime sent_at) {
  if (!record.counts_whole_seconds()) return 0;
  const auto second = wall_clock(record);
  if (second != second_) {
    second_ = second;
    second_start_ = sent_at;
  }
  return std::clamp<GstClockTimeDiff>(between(second_start_, sent_at), 0, GST_SECOND - GST_USECOND);
}

Stamp Timeline::stamp(const Finding& finding, bool keep) {
  const GstClockTime sent_at = GST_CLOCK_TIME_IS_VALID(finding.sent_at) ? finding.sent_at : now_;
  const GstClockTimeDiff within_second = time_within_second(*finding.record, sent_at);
  if (keep) {
    if (!hold_) hold_ = std::make_unique<Hold>();
    hold_->last = *finding.record;
    hold_->authority = finding.authority;
    hold_->sent_at = sent_at;
    hold_->within_second = within_second;
  } else {
    hold_.reset();
  }
  return {finding.record, finding.authority, within_second + since(sent_at)};
}

Stamp Timeline::repeat(GstClockTime hold_time) {
  if (!hold_ || !GST_CLOCK_TIME_IS_VALID(hold_->sent_at) || !GST_CLOCK_TIME_IS_VALID(now_))
    return {};
  // A B-frame lies before the frame that had the record.
  const GstClockTime age = std::max(now_, hold_->sent_at) - std::min(now_, hold_->sent_at);
  if (age > hold_time) return {};

  const GstClockTimeDiff advance = hold_->within_second + since(hold_->sent_at);
  Record& repeat = hold_->repeat = hold_->last;
  advance_clock(repeat, advance / GST_USECOND);
  repeat.erase(fields::damaged);
  repeat.set(fields::held, true);
  return {&repeat, hold_->authority, advance % GST_USECOND};
}

void Timeline::reset() {
  start_ = now_ = next_ = GST_CLOCK_TIME_NONE;
  second_.reset();
  hold_.reset();
}

}  // namespace cammeta
