// SPDX-License-Identifier: LGPL-2.1-or-later
// What a series of records means. Everything that needs to know when an alarm begins or ends, or
// whether a record says anything new, asks this class.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "record/record.h"
#include "state/alarm.h"

namespace cammeta {

struct AlarmChange {
  Alarm alarm;
  // Empty when the camera reports the alarm for the first time.
  std::optional<bool> was_on;
  // Empty when the alarm no longer exists, as when its window is switched off.
  std::optional<bool> is_on;
  // The time of the last record that reported the alarm.
  std::int64_t heard_at = 0;

  bool began() const { return is_on == true && was_on != true; }
  bool ended() const { return was_on == true && is_on != true; }
};

struct StateChanges {
  // The fields that have another value than before, or no longer have one.
  FieldSet fields;
  // Every alarm that appeared, went on, went off or disappeared.
  std::vector<AlarmChange> alarms;
  // The beginnings and ends that belong in a list of events. Alarms that are events only on request
  // are left out. `motion` is an event of its own only while no window accounts for it, and the
  // class `plate` only while no plate has been read.
  std::vector<AlarmChange> events;
};

struct KnownAlarm {
  Alarm alarm;
  bool on = false;
  std::int64_t heard_at = 0;
};

// A field that a record lacks keeps its value, so a missing or damaged block is no change, and
// neither is its return. A value ends only when the camera replaces it or says that there is none,
// or when the caller has it forgotten.
class CameraState {
 public:
  // True for the first record, and for one that changes something that a listener acts on. This is
  // much cheaper than update(), so a caller that wants only news may pass the other records over.
  bool is_news(const Record& record) const;

  // Takes the next record. Only a caller of forget_heard_before() needs to give the record's time,
  // which may be in any unit.
  StateChanges update(const Record& record, std::optional<std::int64_t> time = std::nullopt);

  // Forgets the fields and ends the alarms that no record has mentioned since `time`.
  StateChanges forget_heard_before(std::int64_t time);
  // Forgets what the camera has said and ends all its alarms. The next record counts as the first.
  StateChanges reset();

  // The latest value of every field.
  const Record& current() const { return current_; }
  // The alarms that the camera has reported, on or off, in order.
  std::span<const KnownAlarm> alarms() const { return alarms_; }
  bool is_on(const Alarm& alarm) const;

  // Whether the state holds anything that the camera has said.
  bool has_metadata() const;

 private:
  class AlarmUpdate;

  bool differs(const Field& field, const Record& record) const;
  bool windows_are_news(const Record& record) const;
  FieldSet update_fields(const Record& record);
  bool believes_video_loss(const Record& record);

  // For `motion` and the class `plate`: whether it is on with no window or text to account for it.
  using Summaries = std::array<bool, 2>;
  Summaries unexplained_summaries() const;
  void list_events(StateChanges& changes, Summaries before) const;

  Record current_;
  std::vector<KnownAlarm> alarms_;
  // By field number. It stays empty for callers that give no times.
  std::vector<std::int64_t> field_heard_at_;
  // These outlast reset(), so that a real loss of video is still an alarm after an outage.
  std::uint64_t channels_seen_with_video_ = 0;
  std::string serial_of_channels_;
};

}  // namespace cammeta
