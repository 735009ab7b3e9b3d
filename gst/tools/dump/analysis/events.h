// SPDX-License-Identifier: LGPL-2.1-or-later
// From records to the intervals in which an alarm was on.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "state/camera_state.h"
#include "state/trigger.h"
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

  // On the common clock, if the camera has a clock.
  std::optional<Period> span() const;
  // Whether the alarm was on at any time in the range. Every event touches an unbounded range.
  bool touches(const Period& range) const;
};

// When a track first said anything about each kind of alarm. Some cameras send their clock with
// every frame and their alarms less often, so this need not be its first record.
class FirstReports {
 public:
  // Returns the fields that the track had reported before this record.
  FieldSet add(const Record& record, const FrameTime& time);

  // Null if the track never reported the alarm. `first` is the time of its first record.
  const FrameTime* find(const Alarm& alarm, const FrameTime& first) const;

 private:
  FieldSet reported_;
  // The reports that came after the first record.
  std::vector<std::pair<const Field*, FrameTime>> late_;
  bool has_records_ = false;
};

// Pairs the beginnings and ends that CameraState finds.
class EventFinder {
 public:
  // With a trigger, only the alarms that it names make events.
  explicit EventFinder(const std::optional<Trigger>& trigger) : trigger_(trigger) {}

  // Takes records in presentation order, and returns the events that this one ends.
  std::vector<Event> add(const Record& record, const FrameTime& time);
  // Ends the events that are still open, and forgets which alarms are on.
  std::vector<Event> finish();

  // In the order in which they began.
  std::span<const Event> open() const { return open_; }
  const FirstReports& first_reports() const { return first_reports_; }

 private:
  std::vector<AlarmChange> changes_in(const Record& record);

  const std::optional<Trigger>& trigger_;
  CameraState state_;
  FirstReports first_reports_;
  FrameTime last_time_;
  std::vector<Event> open_;
};

}  // namespace cammeta::dump
