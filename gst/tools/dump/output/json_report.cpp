// SPDX-License-Identifier: LGPL-2.1-or-later
// One JSON object a line.

#include <map>
#include <string>
#include <vector>

#include "meta/event_writer.h"
#include "meta/json.h"
#include "meta/structure.h"
#include "record/calendar.h"
#include "support/field_name.h"
#include "support/owners.h"
#include "tools/dump/output/report.h"

namespace cammeta::dump {
namespace {

// A long list of events spends much of its time on looking names up, so these are kept.
struct TimeNames {
  Name stream_time;
  Name utc_time;
  Name unix_us;
  Name local_time;
};

const TimeNames& start_names() {
  static const TimeNames names{Name("start-stream-time"), Name("start-utc-time"),
                               Name("start-unix-us"), Name("start-local-time")};
  return names;
}

const TimeNames& end_names() {
  static const TimeNames names{Name("end-stream-time"), Name("end-utc-time"), Name("end-unix-us"),
                               Name("end-local-time")};
  return names;
}

class JsonObject {
 public:
  JsonObject() : structure_(gst_structure_new_empty("object")) {}
  explicit JsonObject(const Origin& origin) : JsonObject() {
    set_text("source", origin.source);
    if (origin.track > 0) set("track", G_TYPE_UINT, origin.track);
  }

  GstStructure* get() const { return structure_.get(); }

  template <typename Value>
  void set(const std::string& name, GType type, Value value) {
    gst_structure_set(get(), name.c_str(), type, value, nullptr);
  }

  // A structure refuses text that is not UTF-8, as a file's name may be.
  void set_text(const std::string& name, const std::string& text) {
    set(name, G_TYPE_STRING, StringPtr(g_utf8_make_valid(text.c_str(), -1)).get());
  }

  void set(const TimeNames& names, const FrameTime& time) {
    take(names.stream_time, G_TYPE_UINT64, g_value_set_uint64, time.stream_time);
    set_clocks(names, time);
  }

  void set_clocks(const TimeNames& names, const FrameTime& time) {
    if (time.unix_us) {
      set_time(names.utc_time, TimeText(*time.unix_us, true));
      take(names.unix_us, G_TYPE_INT64, g_value_set_int64, *time.unix_us);
    }
    if (time.local_us) set_time(names.local_time, TimeText(*time.local_us, false));
  }

  void set(const char* name, const FieldSet& fields) {
    std::vector<std::string> names;
    fields.for_each([&](const Field& field) { names.emplace_back(field.name); });
    set_texts(name, names);
  }

  void set_texts(const char* name, const auto& texts) {
    set_array(name, G_TYPE_STRING, texts, [](GValue* item, const std::string& text) {
      g_value_set_string(item, text.c_str());
    });
  }

  void set_objects(const char* name, const std::vector<JsonObject>& objects) {
    set_array(name, GST_TYPE_STRUCTURE, objects, [](GValue* item, const JsonObject& each) {
      gst_value_set_structure(item, each.get());
    });
  }

  void set_counts(const char* name, const std::map<std::string, guint64>& by_kind) {
    JsonObject counts;
    for (const auto& [kind, count] : by_kind) counts.set(kind, G_TYPE_UINT64, count);
    set(name, GST_TYPE_STRUCTURE, counts.get());
  }

  void set_event(const Event& event, GstClockTime duration) {
    write_alarm(event.alarm, get());
    set(start_names(), event.start);
    set(end_names(), event.end);
    set("duration", G_TYPE_UINT64, duration);
    set("unfinished", G_TYPE_BOOLEAN, gboolean{event.unfinished});
  }

 private:
  void set_array(const char* name, GType type, const auto& items, const auto& fill) {
    GValue list = G_VALUE_INIT;
    gst_value_array_init(&list, 8);
    for (const auto& each : items) {
      GValue item = G_VALUE_INIT;
      fill(g_value_init(&item, type), each);
      gst_value_array_append_and_take_value(&list, &item);
    }
    gst_structure_take_value(get(), name, &list);
  }

  void take(const Name& name, GType type, const auto& fill, auto content) {
    GValue value = G_VALUE_INIT;
    fill(g_value_init(&value, type), content);
    name.take(get(), &value);
  }

  void set_time(const Name& name, const TimeText& time) {
    take(name, G_TYPE_STRING, g_value_take_string,
         g_strndup(time.view().data(), time.view().size()));
  }

  StructurePtr structure_;
};

class JsonReport final : public Report {
 public:
  JsonReport(Console& console, const Zone& zone) : console_(console), zone_(zone) {}

  void print(const Origin& origin, const RecordLine& entry) override {
    JsonObject object(origin);
    object.set("stream-time", G_TYPE_UINT64, entry.time.stream_time);
    if (entry.changed) object.set("changed", *entry.changed);
    write(object, entry.structure);
  }

  void print(const Origin& origin, const Event& event) override {
    JsonObject object(origin);
    object.set_event(event, time_between(event.start, event.end));
    write(object);
  }

  void print(const Origin& origin, const Summary& summary) override {
    JsonObject object(origin);
    object.set("stream", G_TYPE_STRING, summary.stream.c_str());
    write_structure(summary.identity, object.get());
    object.set("frames", G_TYPE_UINT64, summary.frames);
    object.set("records", G_TYPE_UINT64, summary.records);
    object.set("damaged-frames", G_TYPE_UINT64, summary.damaged);
    if (summary.records > 0) {
      object.set(start_names(), summary.start);
      object.set(end_names(), summary.end);
    }
    object.set_counts("events", summary.events);
    if (!summary.classes.empty()) object.set_texts("classes", summary.classes);
    if (!summary.rules.empty()) object.set_texts("rules", summary.rules);
    object.set("fields", summary.field_set);
    write(object);
  }

  void print(const CameraHistory& history, const JoinedEvent& joined) override {
    JsonObject camera;
    camera.set_text("camera", history.camera);
    JsonObject object({joined.start_in->source, joined.start_in->track});
    object.set_event(joined.event, joined.duration());
    object.set("already-on", G_TYPE_BOOLEAN, gboolean{joined.event.already_on});
    object.set_text("end-source", joined.end_in->source);
    if (!joined.picture.empty()) object.set_text("picture", joined.picture);
    write(camera, object.get());
  }

  void print(const CameraHistory& history) override {
    JsonObject object;
    object.set_text("camera", history.camera);
    if (!history.vendor.empty()) object.set_text("vendor", history.vendor);
    if (!history.text.empty()) object.set_text("text", history.text);
    object.set("files", G_TYPE_UINT64, guint64{history.files});
    object.set("records", G_TYPE_UINT64, guint64{history.records});
    if (!history.covered.empty()) {
      set_period(object, {history.covered.front().start_us, history.covered.back().end_us},
                 history);
      object.set("recorded", G_TYPE_UINT64, to_clock_time(history.covered_us()));
    }
    std::vector<JsonObject> gaps;
    for (const Period& gap : history.gaps()) {
      set_period(gaps.emplace_back(), gap, history);
      gaps.back().set("duration", G_TYPE_UINT64, to_clock_time(gap.length_us()));
    }
    object.set_objects("gaps", gaps);
    object.set_counts("events", history.count_events());
    write(object);
  }

  void print(const CameraHistory& history, const ExportPart& part) override {
    JsonObject object;
    object.set_text("camera", history.camera);
    object.set_text("export", part.path.empty() ? "gap" : "file");
    if (!part.path.empty()) object.set_text("location", part.path);
    set_period(object, part.period, history);
    object.set("duration", G_TYPE_UINT64, part.duration);
    write(object);
  }

 private:
  static GstClockTime to_clock_time(std::int64_t us) {
    return static_cast<GstClockTime>(us) * GST_USECOND;
  }

  void set_period(JsonObject& object, const Period& period, const CameraHistory& history) const {
    const auto time_at = [&](std::int64_t us) {
      return history.lacks_utc ? FrameTime{.local_us = zone_.to_wall(us)}
                               : FrameTime{.unix_us = us};
    };
    object.set_clocks(start_names(), time_at(period.start_us));
    object.set_clocks(end_names(), time_at(period.end_us));
  }

  void write(const JsonObject& object, const GstStructure* more = nullptr) {
    line_.clear();
    append_json(line_, object.get(), more);
    console_.write(line_ += '\n');
  }

  Console& console_;
  const Zone& zone_;
  std::string line_;
};

}  // namespace

std::unique_ptr<Report> new_json_report(Console& console, const Zone& zone) {
  return std::make_unique<JsonReport>(console, zone);
}

}  // namespace cammeta::dump
