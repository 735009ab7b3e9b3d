// SPDX-License-Identifier: LGPL-2.1-or-later
// One JSON object a line.

#include <string>
#include <string_view>
#include <vector>

#include "meta/structure.h"
#include "support/owners.h"
#include "tools/dump/output/json_object.h"
#include "tools/dump/output/report.h"
#include "tools/dump/start.h"

namespace cammeta::dump {
namespace {

struct TimeKeys {
  std::string_view stream_time;
  std::string_view utc_time;
  std::string_view unix_us;
  std::string_view local_time;
};

constexpr TimeKeys start_keys{"start-stream-time", "start-utc-time", "start-unix-us",
                              "start-local-time"};
constexpr TimeKeys end_keys{"end-stream-time", "end-utc-time", "end-unix-us", "end-local-time"};

void add_source(JsonObject& object, const std::string& source, unsigned track) {
  object.add_text("source", source);
  if (track > 0) object.add_unsigned("track", track);
}

void add_clocks(JsonObject& object, const TimeKeys& keys, const FrameTime& time) {
  if (time.unix_us) {
    object.add_time(keys.utc_time, *time.unix_us, true);
    object.add_signed(keys.unix_us, *time.unix_us);
  }
  if (time.local_us) object.add_time(keys.local_time, *time.local_us, false);
}

void add_frame_time(JsonObject& object, const TimeKeys& keys, const FrameTime& time) {
  object.add_unsigned(keys.stream_time, time.stream_time);
  add_clocks(object, keys, time);
}

void add_field_names(JsonObject& object, std::string_view key, const FieldSet& fields) {
  std::vector<std::string_view> names;
  fields.for_each([&](const Field& field) { names.emplace_back(field.name); });
  object.add_texts(key, names);
}

void add_record(JsonObject& object, const Record& record) {
  start_gstreamer();
  const StructurePtr structure(gst_structure_new_empty("record"));
  write_structure(record, structure.get());
  object.add_fields(structure.get());
}

// The alarm has the same fields as in a `cammeta-event` message.
void add_event(JsonObject& object, const Event& event, GstClockTime duration) {
  const Alarm& alarm = event.alarm;
  object.add_text("kind", alarm.kind());
  if (const auto window = alarm.window()) object.add_unsigned("window", *window);
  if (const auto port = alarm.port()) object.add_unsigned("port", *port);
  if (const auto rule = alarm.rule()) object.add_text("rule", *rule);
  if (const auto text = alarm.text()) object.add_text("text", *text);
  add_frame_time(object, start_keys, event.start);
  add_frame_time(object, end_keys, event.end);
  object.add_unsigned("duration", duration);
  object.add_flag("unfinished", event.unfinished);
}

class JsonReport final : public Report {
 public:
  JsonReport(Console& console, const Zone& zone) : console_(console), zone_(zone) {}

  void print(const Origin& origin, const RecordLine& entry) override {
    JsonObject object;
    add_source(object, origin.source, origin.track);
    object.add_unsigned("stream-time", entry.time.stream_time);
    if (entry.changed) add_field_names(object, "changed", *entry.changed);
    object.add_fields(entry.structure);
    console_.write(object.finish());
  }

  void print(const Origin& origin, const Event& event) override {
    JsonObject object;
    add_source(object, origin.source, origin.track);
    add_event(object, event, time_between(event.start, event.end));
    console_.write(object.finish());
  }

  void print(const Origin& origin, const Summary& summary) override {
    JsonObject object;
    add_source(object, origin.source, origin.track);
    object.add_text("stream", summary.stream);
    add_record(object, summary.identity);
    object.add_unsigned("frames", summary.frames);
    object.add_unsigned("records", summary.records);
    object.add_unsigned("damaged-frames", summary.damaged);
    if (summary.records > 0) {
      add_frame_time(object, start_keys, summary.start);
      add_frame_time(object, end_keys, summary.end);
    }
    object.add_counts("events", summary.events);
    if (!summary.classes.empty()) object.add_texts("classes", summary.classes);
    if (!summary.rules.empty()) object.add_texts("rules", summary.rules);
    add_field_names(object, "fields", summary.field_set);
    console_.write(object.finish());
  }

  void print(const CameraHistory& history, const JoinedEvent& joined) override {
    JsonObject object;
    object.add_text("camera", history.camera);
    add_source(object, joined.start_in->source, joined.start_in->track);
    add_event(object, joined.event, joined.duration());
    object.add_flag("already-on", joined.event.already_on);
    object.add_text("end-source", joined.end_in->source);
    if (!joined.picture.empty()) object.add_text("picture", joined.picture);
    console_.write(object.finish());
  }

  void print(const CameraHistory& history) override {
    JsonObject object;
    object.add_text("camera", history.camera);
    if (!history.vendor.empty()) object.add_text("vendor", history.vendor);
    if (!history.text.empty()) object.add_text("text", history.text);
    object.add_unsigned("files", history.files);
    object.add_unsigned("records", history.records);
    if (!history.covered.empty()) {
      add_period(object, {history.covered.front().start_us, history.covered.back().end_us},
                 history);
      object.add_unsigned("recorded", to_clock_time(history.covered_us()));
    }
    std::vector<JsonObject> gaps;
    for (const Period& gap : history.gaps()) {
      add_period(gaps.emplace_back(), gap, history);
      gaps.back().add_unsigned("duration", to_clock_time(gap.length_us()));
    }
    object.add_objects("gaps", gaps);
    object.add_counts("events", history.count_events());
    console_.write(object.finish());
  }

  void print(const CameraHistory& history, const ExportPart& part) override {
    JsonObject object;
    object.add_text("camera", history.camera);
    object.add_text("export", part.path.empty() ? "gap" : "file");
    if (!part.path.empty()) object.add_text("location", part.path);
    add_period(object, part.period, history);
    object.add_unsigned("duration", part.duration);
    console_.write(object.finish());
  }

 private:
  static GstClockTime to_clock_time(std::int64_t us) {
    return static_cast<GstClockTime>(us) * GST_USECOND;
  }

  void add_period(JsonObject& object, const Period& period, const CameraHistory& history) const {
    const auto time_at = [&](std::int64_t us) {
      return history.lacks_utc ? FrameTime{.local_us = zone_.to_wall(us)}
                               : FrameTime{.unix_us = us};
    };
    add_clocks(object, start_keys, time_at(period.start_us));
    add_clocks(object, end_keys, time_at(period.end_us));
  }

  Console& console_;
  const Zone& zone_;
};

}  // namespace

std::unique_ptr<Report> new_json_report(Console& console, const Zone& zone) {
  return std::make_unique<JsonReport>(console, zone);
}

}  // namespace cammeta::dump
