#include "nvr/overlay/recent_record.h"

#include "meta/meta.h"
#include "record/merge.h"

namespace cammeta::overlay {
namespace {

constexpr const Field* alarm_fields[] = {
    &fields::windows, &fields::motion,     &fields::inputs,      &fields::outputs,
    &fields::tamper,  &fields::video_loss, &fields::audio_alarm, &fields::temperature_alarm,
    &fields::pir,     &fields::alarm};

bool is_partial(const Record& record) {
  const auto has = [&](const Field* field) { return record.has(*field); };
  return record.is(fields::damaged) ||
         (has_clock(record) && std::ranges::none_of(alarm_fields, has));
}

}  // namespace

bool RecentRecord::Kept::is_fresh(GstClockTime now, GstClockTime hold_time) const {
  return GST_CLOCK_TIME_IS_VALID(since) && hold_time > 0 &&
         std::max(now, since) - std::min(now, since) <= hold_time;
}

const Record* RecentRecord::update(GstBuffer* frame, GstClockTime now, GstClockTime hold_time) {
  if (read_meta(frame, latest_.record)) {
    latest_.since = now;
    if (!is_partial(latest_.record)) complete_ = latest_;
  } else if (!latest_.is_fresh(now, hold_time)) {
    return nullptr;
  }
  if (!is_partial(latest_.record) || !complete_.is_fresh(now, hold_time)) return &latest_.record;
  merged_ = latest_.record;
  fill_absent(merged_, complete_.record);
  return &merged_;
}

void RecentRecord::reset() { latest_.since = complete_.since = GST_CLOCK_TIME_NONE; }

}  // namespace cammeta::overlay
