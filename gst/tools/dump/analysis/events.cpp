// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/analysis/events.h"

#include <algorithm>

namespace cammeta::dump {
namespace {

// A clock that gains more than this on the stream between two records has been set forward.
constexpr std::int64_t longest_gain_us = G_TIME_SPAN_MINUTE;
// Beyond this many, an event's periods become one, so that a clock gone wild costs no memory.
constexpr std::size_t most_event_periods = 256;

// Both times must have the common clock.
bool has_clock_stepped(const FrameTime& before, const FrameTime& now) {
  const std::int64_t step_us = *now.common_us - *before.common_us;
  if (step_us <= longest_gain_us) return step_us < 0;
  const bool has_stream_step =
      GST_CLOCK_TIME_IS_VALID(now.stream_time) && before.stream_time <= now.stream_time;
  return !has_stream_step || now.stream_time - before.stream_time <
                                 static_cast<GstClockTime>(step_us - longest_gain_us) * GST_USECOND;
}

// A camera reports its windows together with `motion`, and its objects with their classes.
const Field& reporting_field(const Alarm& alarm) {
  if (alarm.window()) return fields::motion;
  return alarm.field == &fields::objects ? fields::classes : *alarm.field;
}

const std::vector<const Field*>& reporting_fields() {
  static const std::vector<const Field*> all = [] {
    std::vector<const Field*> found = alarm_flags();
    found.insert(found.end(), {&fields::inputs, &fields::outputs, &fields::classes, &fields::rules,
                               &fields::plates});
    return found;
  }();
  return all;
}

}  // namespace

std::optional<Period> Event::span() const {
  if (!start.common_us || !end.common_us) return std::nullopt;
  // The camera's clock may have been set back during the event.
  return Period{*start.common_us, std::max(*start.common_us, *end.common_us)};
}

std::vector<Period> Event::periods() const {
  if (across_steps.empty() && span()) return {*span()};
  return across_steps;
}

bool Event::touches(const Period& range) const {
  if (!range.is_bounded()) return true;
  std::optional<Period> on = span();
  if (on && !unfinished && on->length_us() > 0) --on->end_us;
  return (on && range.touches(*on)) ||
         std::ranges::any_of(across_steps, [&](const Period& each) { return range.touches(each); });
}

FieldSet FirstReports::add(const Record& record, const FrameTime& time) {
  const FieldSet before = reported_;
  for (const Field* field : reporting_fields()) {
    if (reported_.contains(*field) || !record.speaks_of(*field)) continue;
    // Some cameras report a loss of video for ever, so a file that begins with one may make no
    // event of it. The event of the file before then lasts until the video is back.
    if (field == &fields::video_loss && record.is(fields::video_loss)) continue;
    reported_.insert(*field);
    if (has_records_) late_.emplace_back(field, time);
  }
  has_records_ = true;
  return before;
}

const FrameTime* FirstReports::find(const Alarm& alarm, const FrameTime& first) const {
  const Field& field = reporting_field(alarm);
  if (!reported_.contains(field)) return nullptr;
  const auto late =
      std::ranges::find_if(late_, [&](const auto& each) { return each.first == &field; });
  return late != late_.end() && late->second.common_us ? &late->second : &first;
}

std::vector<Event> EventFinder::add(const Record& record, const FrameTime& time) {
  advance(time);
  const FieldSet reported_before = first_reports_.add(record, time);
  std::vector<Event> ended;
  for (const AlarmChange& change : alarms_.update(record)) {
    const Alarm& alarm = change.alarm;
    if (change.began()) {
      const bool already_on = !reported_before.contains(reporting_field(alarm));
      open_.push_back({.alarm = alarm, .start = time, .already_on = already_on});
    } else if (const auto event = std::ranges::find(open_, alarm, &Event::alarm);
               event != open_.end()) {
      event->end = time;
      if (!event->across_steps.empty()) add_period_until(*event, *time.common_us - 1);
      ended.push_back(std::move(*event));
      open_.erase(event);
    }
  }
  return ended;
}

void EventFinder::advance(const FrameTime& time) {
  if (time.common_us && last_time_.common_us && has_clock_stepped(last_time_, time)) {
    for (Event& event : open_) add_period_until(event, *last_time_.common_us);
    step_us_ = *time.common_us;
  }
  last_time_ = time;
}

// The period begins with the event, or at the clock's last step.
void EventFinder::add_period_until(Event& event, std::int64_t last_us) const {
  std::vector<Period>& periods = event.across_steps;
  const std::int64_t first_us =
      periods.empty() ? event.start.common_us.value_or(last_us) : step_us_;
  if (first_us > last_us) return;
  periods.push_back({first_us, last_us});
  join_periods(periods, 0);
  if (periods.size() > most_event_periods) join_periods(periods, Period::unbounded);
}

std::vector<Event> EventFinder::finish() {
  for (Event& event : open_) {
    event.end = last_time_;
    event.unfinished = true;
    if (!event.across_steps.empty()) add_period_until(event, *last_time_.common_us);
  }
  alarms_.interrupt();
  last_time_ = {};
  return std::exchange(open_, {});
}

}  // namespace cammeta::dump
