// SPDX-License-Identifier: LGPL-2.1-or-later
// One short structure when an alarm begins, and one when it ends. They become the `cammeta-event`
// messages and the lines of `emit=event`.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "meta/event_clock.h"
#include "state/alarm_events.h"
#include "state/presentation_order.h"
#include "support/owners.h"

namespace cammeta {

// Adds `kind`, and whichever of `window`, `port`, `rule` and `text` the alarm has.
void write_alarm(const Alarm& alarm, GstStructure* structure);

// Alarms begin and end in the order of presentation, so with B-frames an event waits for the frames
// that are shown before its own. Other streams are not delayed.
class EventWriter {
 public:
  struct Frame {
    GstClockTime timestamp = GST_CLOCK_TIME_NONE;
    GstClockTime running_time = GST_CLOCK_TIME_NONE;
    std::optional<std::int64_t> reference_us;
    // What gives the frame its place: its timestamp, the camera's clock, the caller's own sorting
    // by timestamp, or only its arrival.
    enum class Order : std::uint8_t { timestamp, clock, sorted, arrival } order = Order::arrival;
  };

  struct Event {
    StructurePtr structure;
    GstClockTime running_time;
  };
  using Events = std::vector<Event>;

  // A caller that knows the record to be no news, in the order of the stream, saves a comparison by
  // saying so.
  Events write(const Record& record, const Frame& frame, bool may_be_news = true);

  // Call for a picture with no record while is_waiting(). `pts` may be GST_CLOCK_TIME_NONE.
  Events pass_picture(GstClockTime pts);
  bool is_waiting() const { return !order_.empty(); }

  void expect_reordering();

  // The timestamps start again, and the alarms go on.
  void start_segment();

  // The stream is over, so a listener would never hear the end of the alarms that are on.
  Events interrupt();

  bool has_used_host_clock() const { return clock_.has_used_host(); }

 private:
  struct Moment {
    std::int64_t us = 0;
    bool is_utc = true;
    GstClockTime running_time = GST_CLOCK_TIME_NONE;
  };

  struct HeldRecord {
    // Null where the record is taken at once.
    std::unique_ptr<Record> copy;
    Moment moment;
  };

  Moment moment_of(const Record& record, const Frame& frame);
  std::unique_ptr<Record> copy_of(const Record& record);
  void take(const Record* record, const Moment& moment, Events& events);
  void take(HeldRecord& held, Events& events);
  void flush(Events& events);
  void describe(const std::vector<AlarmChange>& changes, Events& events) const;

  AlarmEvents alarms_;
  EventClock clock_;
  std::string camera_;
  Moment last_moment_;

  PresentationOrder<HeldRecord> order_;
  bool reorders_ = false;
  // The places of the two latest frames, between which a B-frame lies.
  std::int64_t latest_place_ = INT64_MIN;
  std::int64_t earlier_place_ = INT64_MIN;
  // A record keeps its storage, so using one again costs no allocation.
  std::vector<std::unique_ptr<Record>> spare_;
};

}  // namespace cammeta
