// SPDX-License-Identifier: LGPL-2.1-or-later
#include "state/alarm_events.h"

#include <utility>

#include "record/merge.h"

namespace cammeta {

std::vector<AlarmChange> AlarmEvents::update(const Record& record) {
  const bool objects_differ = trigger_ && !is_receipt_only(record) &&
                              record.has(fields::objects) != state_.is_on({&fields::objects});
  if (!objects_differ && !state_.is_news(record)) return {};
  return select(state_.update(record));
}

std::vector<AlarmChange> AlarmEvents::select(StateChanges changes) {
  if (!trigger_) return std::move(changes.events);
  for (const AlarmChange& change : changes.alarms) {
    const bool is_covered_by_class = change.alarm.field == &fields::objects && !change.ended() &&
                                     state_.current().has(fields::classes);
    if (change.alarm.is_event_only_on_request() && !is_covered_by_class) {
      changes.events.push_back(change);
    }
  }
  std::vector<AlarmChange> named;
  for (AlarmChange& change : changes.events) {
    if (change.began() && trigger_->names_event(change.alarm, state_)) {
      begun_.push_back(change.alarm);
    } else if (!change.ended() || std::erase(begun_, change.alarm) == 0) {
      continue;
    }
    named.push_back(std::move(change));
  }
  return named;
}

}  // namespace cammeta
