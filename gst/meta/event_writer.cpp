// SPDX-License-Identifier: LGPL-2.1-or-later
#include "meta/event_writer.h"

#include <algorithm>
#include <utility>

#include "record/clock.h"

namespace cammeta {
namespace {

using Order = EventWriter::Frame::Order;

void set_event_text(GstStructure* event, const char* name, std::optional<std::string_view> text) {
  if (text) gst_structure_set(event, name, G_TYPE_STRING, std::string(*text).c_str(), nullptr);
}

std::int64_t place_of_timestamp(GstClockTime timestamp) {
  return static_cast<std::int64_t>(std::min<GstClockTime>(timestamp, G_MAXINT64));
}

// The frame's place in the order of presentation, in nanoseconds from any origin.
std::optional<std::int64_t> place_of_frame(const Record& record, const EventWriter::Frame& frame) {
  if (frame.order == Order::arrival) return std::nullopt;
  if (frame.order != Order::clock) return place_of_timestamp(frame.timestamp);
  const auto us = record.counts_whole_seconds() ? std::nullopt : wall_clock(record);
  std::int64_t ns = 0;
  if (!us || __builtin_mul_overflow(*us, 1000, &ns)) return std::nullopt;
  return ns;
}

}  // namespace

void write_alarm(const Alarm& alarm, GstStructure* structure) {
  const auto set_number = [&](const char* name, std::optional<std::uint32_t> number) {
    if (number) gst_structure_set(structure, name, G_TYPE_UINT, *number, nullptr);
  };
  set_event_text(structure, "kind", alarm.kind());
  set_number("window", alarm.window());
  set_number("port", alarm.port());
  set_event_text(structure, "rule", alarm.rule());
  set_event_text(structure, "text", alarm.text());
}

EventWriter::Events EventWriter::write(const Record& record, const Frame& frame, bool may_be_news) {
  Events events;
  const Moment moment = moment_of(record, frame);
  const Record* news = may_be_news || reorders_ ? &record : nullptr;
  const auto place = place_of_frame(record, frame);
  // A frame from before both of the pictures that a B-frame could refer to is a break in time.
  if (!place || *place < earlier_place_) {
    flush(events);
    order_ = {};
    if (reorders_) order_.expect_reordering();
    latest_place_ = earlier_place_ = INT64_MIN;
  }
  if (!place) {
    take(news, moment, events);
    return events;
  }
  if (*place >= latest_place_) earlier_place_ = std::exchange(latest_place_, *place);
  // The first B-frames of a stream come too late, and would end alarms that have just begun.
  if (order_.has_missed_its_turn(*place)) {
    if (frame.order != Order::sorted) expect_reordering();
    return events;
  }
  order_.add(*place, {reorders_ ? copy_of(record) : nullptr, moment}, [&](HeldRecord& held) {
    held.copy ? take(held, events) : take(news, held.moment, events);
  });
  return events;
}

EventWriter::Events EventWriter::pass_picture(GstClockTime pts) {
  Events events;
  if (place_of_timestamp(pts) > latest_place_) flush(events);
  return events;
}

void EventWriter::expect_reordering() {
  reorders_ = true;
  order_.expect_reordering();
}

void EventWriter::start_segment() {
  clock_ = {};
  earlier_place_ = INT64_MAX;
}

EventWriter::Events EventWriter::interrupt() {
  Events events;
  flush(events);
  const std::size_t first_interrupted = events.size();
  describe(alarms_.interrupt(), events);
  for (std::size_t i = first_interrupted; i < events.size(); ++i) {
    gst_structure_set(events[i].structure.get(), "interrupted", G_TYPE_BOOLEAN, TRUE, nullptr);
  }
  reorders_ = false;
  start_segment();
  return events;
}

// Unlike ONVIF, an event can show a local time for what it is.
EventWriter::Moment EventWriter::moment_of(const Record& record, const Frame& frame) {
  const auto utc = clock_.unix_us_of(record, frame.timestamp, frame.reference_us);
  if (utc) return {*utc, true, frame.running_time};
  if (const auto local = record.get(fields::local_time)) return {*local, false, frame.running_time};
  return {clock_.host_unix_us(frame.timestamp), true, frame.running_time};
}

std::unique_ptr<Record> EventWriter::copy_of(const Record& record) {
  if (spare_.empty()) return std::make_unique<Record>(record);
  std::unique_ptr<Record> copy = std::move(spare_.back());
  spare_.pop_back();
  *copy = record;
  return copy;
}

void EventWriter::take(const Record* record, const Moment& moment, Events& events) {
  last_moment_ = moment;
  if (!record) return;
  const std::vector<AlarmChange> changes = alarms_.update(*record);
  const Record& known = alarms_.state().current();
  camera_ = known.get(fields::camera_id).value_or(known.get(fields::serial).value_or(""));
  describe(changes, events);
}

void EventWriter::take(HeldRecord& held, Events& events) {
  take(held.copy.get(), held.moment, events);
  spare_.push_back(std::move(held.copy));
}

void EventWriter::flush(Events& events) {
  order_.flush([&](HeldRecord& held) { take(held, events); });
}

void EventWriter::describe(const std::vector<AlarmChange>& changes, Events& events) const {
  for (const AlarmChange& change : changes) {
    GstStructure* event = gst_structure_new_empty("cammeta-event");
    events.push_back({StructurePtr(event), last_moment_.running_time});
    if (!camera_.empty()) set_event_text(event, "camera", camera_);
    write_alarm(change.alarm, event);
    set_event_text(event, "state", change.began() ? "begin" : "end");
    set_event_text(event, "time", TimeText(last_moment_.us, last_moment_.is_utc).view());
  }
}

}  // namespace cammeta
