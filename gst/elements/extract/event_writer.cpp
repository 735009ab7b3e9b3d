// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/extract/event_writer.h"

namespace cammeta::extract {

std::vector<StructurePtr> EventWriter::write(const Record& record, const TimeText& time) {
  const StateChanges changes = state_.update(record);
  const Record& known = state_.current();
  camera_ = known.get(fields::camera_id).value_or(known.get(fields::serial).value_or(""));
  time_ = time.view();
  return describe(changes);
}

std::vector<StructurePtr> EventWriter::interrupt() {
  std::vector<StructurePtr> events = describe(state_.reset());
  for (const StructurePtr& event : events) {
    gst_structure_set(event.get(), "interrupted", G_TYPE_BOOLEAN, TRUE, nullptr);
  }
  return events;
}

std::vector<StructurePtr> EventWriter::describe(const StateChanges& changes) const {
  std::vector<StructurePtr> events;
  for (const AlarmChange& change : changes.events) {
    GstStructure* event = events.emplace_back(gst_structure_new_empty("event")).get();
    const auto set_text = [&](const char* name, const std::string& text) {
      gst_structure_set(event, name, G_TYPE_STRING, text.c_str(), nullptr);
    };
    const auto set_number = [&](const char* name, std::optional<std::uint32_t> number) {
      if (number) gst_structure_set(event, name, G_TYPE_UINT, *number, nullptr);
    };
    const Alarm& alarm = change.alarm;
    if (!camera_.empty()) set_text("camera", camera_);
    set_text("kind", std::string(alarm.kind()));
    set_number("window", alarm.window());
    set_number("port", alarm.port());
    if (alarm.field == &fields::rules) set_text("rule", alarm.label);
    set_text("state", change.began() ? "begin" : "end");
    set_text("time", time_);
  }
  return events;
}

}  // namespace cammeta::extract
