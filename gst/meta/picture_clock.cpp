// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meta/picture_clock.h"

#include <algorithm>

#include "record/clock.h"

namespace cammeta {

Stamp PictureClock::stamp(const FoundRecord& found, bool keep) {
  const GstClockTime sent_at = GST_CLOCK_TIME_IS_VALID(found.sent_at) ? found.sent_at : now_;
  const GstClockTimeDiff within_second =
      found.record->counts_whole_seconds()
          ? seconds_.time_within_second(*found.record, sent_at, has_pts_)
          : 0;
  if (keep) {
    if (!hold_) hold_ = std::make_unique<Hold>();
    hold_->last = *found.record;
    hold_->authority = found.authority;
    hold_->sent_at = sent_at;
    hold_->within_second = within_second;
  } else {
    hold_.reset();
  }
  return {found.record, found.authority, within_second + since(sent_at)};
}

Stamp PictureClock::repeat(GstClockTime hold_time, const Record* receipt) {
  if (!hold_ || !GST_CLOCK_TIME_IS_VALID(hold_->sent_at) || !GST_CLOCK_TIME_IS_VALID(now_))
    return {};
  // The age is taken both ways, because a B-frame lies before the frame that had the record.
  const GstClockTime age = std::max(now_, hold_->sent_at) - std::min(now_, hold_->sent_at);
  if (age > hold_time) return {};

  const GstClockTimeDiff advance = hold_->within_second + since(hold_->sent_at);
  Record& repeat = hold_->repeat = hold_->last;
  advance_clock(repeat, advance / GST_USECOND);
  if (receipt) add_receipt(repeat, *receipt);
  repeat.erase(fields::damaged);
  repeat.set(fields::held, true);
  return {&repeat, hold_->authority, advance % GST_USECOND};
}

void PictureClock::reset() {
  start_ = now_ = GST_CLOCK_TIME_NONE;
  stream_time_.restart();
  seconds_ = {};
  hold_.reset();
}

}  // namespace cammeta
