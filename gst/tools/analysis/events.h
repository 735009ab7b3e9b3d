// From records to the intervals in which an alarm was on.
#pragma once

#include <vector>

#include "tools/analysis/moment.h"

namespace cammeta::dump {

// The alarms that are one boolean each, but for `motion`, which windows refine.
inline constexpr const FieldOf<Type::boolean>* alarm_fields[] = {
    &fields::tamper,      &fields::pir,        &fields::temperature_alarm,
    &fields::audio_alarm, &fields::video_loss, &fields::alarm};

struct Alarm {
  // A field's name, or "input".
  const char* kind;
  std::optional<std::uint32_t> window;
  // From 1.
  std::optional<std::uint32_t> port;

  bool operator==(const Alarm& other) const {
    return std::string_view(kind) == other.kind && window == other.window && port == other.port;
  }
};

struct Event {
  Alarm alarm;
  Moment start;
  // The first record with the alarm off; of an unfinished event, the last record of all.
  Moment end;
  bool unfinished = false;
};

// A record that says nothing about an alarm leaves it as it was.
class EventFinder {
 public:
  // Returns the events that this record ends.
  std::vector<Event> add(const Record& record, const Moment& now);

  // Ends the events that are still open.
  std::vector<Event> finish();

 private:
  void follow_motion(const Record& record);
  void follow_inputs(const Record& record);
  void set(const Alarm& alarm, bool on);

  Moment now_;
  std::vector<Event> open_;
  std::vector<Event> ended_;
};

}  // namespace cammeta::dump
