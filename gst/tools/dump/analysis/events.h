// SPDX-License-Identifier: LGPL-2.1-or-later
// From records to the intervals in which an alarm was on.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "state/alarm_events.h"
#include "tools/dump/analysis/frame_time.h"
#include "tools/dump/time/period.h"

namespace cammeta::dump {

struct Event {
  Alarm alarm;
  // The first record with the alarm on.
  FrameTime start;
  // The first record with the alarm off. For an unfinished event, the last record of all.
  FrameTime end;
  // The alarm was on when the track first reported it, so it may have begun earlier.
  bool already_on = false;
  bool unfinished = false;
  // Where the clock was set while the alarm was on: each period that the clock showed meanwhile.
  std::vector<Period> across_steps;

  // On the common clock, if the camera has a clock.
  std::optional<Period> span() const;
  // When the alarm was on: `across_steps`, or else the span.
  std::vector<Period> periods() const;
  // Whether the alarm was on at any time in the range. Every event touches an unbounded range.
  bool touches(const Period& range) const;
};

// When a track first said anything about each kind of alarm. Some cameras send their clock with
// every frame and their alarms less often, so this need not be its first record.
class FirstReports {
 public:
  // Returns the fields that the track had reported before this record.
  FieldSet add(const Record& record, const FrameTime& time);

  const FieldSet& reported() const { return reported_; }
  // Null if the track never reported the alarm. `first` is the time of its first record.
  const FrameTime* find(const Alarm& alarm, const FrameTime& first) const;

 private:
  FieldSet reported_;
  // The reports that came after the first record.
  std::vector<std::pair<const Field*, FrameTime>> late_;
  bool has_records_ = false;
};

// Pairs the beginnings and ends that AlarmEvents finds.
class EventFinder {
 public:
  // With a trigger, only the alarms that it names make events.
  explicit EventFinder(const std::optional<Trigger>& trigger)
      : alarms_(trigger ? &*trigger : nullptr) {}

  // Takes records in presentation order, and returns the events that this one ends.
  std::vector<Event> add(const Record& record, const FrameTime& time);
  // For a record that says the same as the one before it.
  void advance(const FrameTime& time);
  // Ends the events that are still open, and forgets which alarms are on.
  std::vector<Event> finish();

  // In the order in which they began.
  std::span<const Event> open() const { return open_; }
  const FirstReports& first_reports() const { return first_reports_; }

 private:
  void add_period_until(Event& event, std::int64_t last_us) const;

  AlarmEvents alarms_;
  FirstReports first_reports_;
  FrameTime last_time_;
  // The first time after the clock's last step.
  std::int64_t step_us_ = 0;
  std::vector<Event> open_;
};

}  // namespace cammeta::dump
