// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/analysis/events.h"

#include <algorithm>

namespace cammeta::dump {
namespace {

// A camera reports its windows together with `motion`, and its objects with their classes.
const Field& reporting_field(const Alarm& alarm) {
  if (alarm.window()) return fields::motion;
  return alarm.field == &fields::objects ? fields::classes : *alarm.field;
}

const std::vector<const Field*>& reporting_fields() {
  static const std::vector<const Field*> all = [] {
    std::vector<const Field*> found = alarm_flags();
    found.insert(found.end(),
                 {&fields::inputs, &fields::outputs, &fields::classes, &fields::rules});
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

bool Event::touches(const Period& range) const {
  if (!range.is_bounded()) return true;
  std::optional<Period> on = span();
  if (on && !unfinished && on->length_us() > 0) --on->end_us;
  return on && range.touches(*on);
}

FieldSet FirstReports::add(const Record& record, const FrameTime& time) {
  const FieldSet before = reported_;
  for (const Field* field : reporting_fields()) {
    if (reported_.contains(*field) || !record.speaks_of(*field)) continue;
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
  last_time_ = time;
  const FieldSet reported_before = first_reports_.add(record, time);
  std::vector<Event> ended;
  for (const AlarmChange& change : changes_in(record)) {
    const Alarm& alarm = change.alarm;
    if (change.began() && (!trigger_ || trigger_->names_event(alarm, state_))) {
      const bool already_on = !reported_before.contains(reporting_field(alarm));
      open_.push_back({.alarm = alarm, .start = time, .already_on = already_on});
    } else if (const auto event = std::ranges::find(open_, alarm, &Event::alarm);
               change.ended() && event != open_.end()) {
      event->end = time;
      ended.push_back(std::move(*event));
      open_.erase(event);
    }
  }
  return ended;
}

std::vector<AlarmChange> EventFinder::changes_in(const Record& record) {
  const bool objects_differ = record.has(fields::objects) != state_.is_on({&fields::objects});
  if (!objects_differ && !state_.is_news(record)) return {};
  StateChanges changes = state_.update(record);
  if (!trigger_) return std::move(changes.events);

  for (const AlarmChange& change : changes.alarms) {
    const bool is_covered_by_class =
        change.alarm.field == &fields::objects && !change.ended() && record.has(fields::classes);
    if (change.alarm.is_event_only_on_request() && !is_covered_by_class) {
      changes.events.push_back(change);
    }
  }
  return std::move(changes.events);
}

std::vector<Event> EventFinder::finish() {
  for (Event& event : open_) {
    event.end = last_time_;
    event.unfinished = true;
  }
  state_.reset();
  return std::exchange(open_, {});
}

}  // namespace cammeta::dump
