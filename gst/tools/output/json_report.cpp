// One JSON object a line.

#include "meta/json.h"
#include "meta/structure.h"
#include "record/calendar.h"
#include "support/owners.h"
#include "tools/output/report.h"

namespace cammeta::dump {
namespace {

class Object {
 public:
  Object() : structure_(gst_structure_new_empty("object")) {}
  explicit Object(const Origin& origin) : Object() {
    // A structure refuses text that is not UTF-8, as a file's name may be.
    set("source", G_TYPE_STRING, StringPtr(g_utf8_make_valid(origin.source.c_str(), -1)).get());
    if (origin.track > 0) set("track", G_TYPE_UINT, origin.track);
  }

  GstStructure* get() const { return structure_.get(); }

  template <typename Value>
  void set(const std::string& name, GType type, Value value) {
    gst_structure_set(get(), name.c_str(), type, value, nullptr);
  }

  void set(const std::string& prefix, const Moment& moment) {
    set(prefix + "-stream-time", G_TYPE_UINT64, moment.stream_time);
    if (moment.unix_us) {
      set_time(prefix + "-utc-time", TimeText(*moment.unix_us, true));
      set(prefix + "-unix-us", G_TYPE_INT64, *moment.unix_us);
    }
    if (moment.local_us) set_time(prefix + "-local-time", TimeText(*moment.local_us, false));
  }

  void set(const char* name, const FieldSet& fields) {
    GValue list = G_VALUE_INIT;
    gst_value_array_init(&list, 8);
    fields.for_each([&](const Field& field) {
      GValue item = G_VALUE_INIT;
      g_value_set_static_string(g_value_init(&item, G_TYPE_STRING), field.name);
      gst_value_array_append_and_take_value(&list, &item);
    });
    gst_structure_take_value(get(), name, &list);
  }

 private:
  void set_time(const std::string& name, const TimeText& time) {
    set(name, G_TYPE_STRING, std::string(time.view()).c_str());
  }

  StructurePtr structure_;
};

class JsonReport final : public Report {
 public:
  explicit JsonReport(Console& console) : console_(console) {}

  void print(const Origin& origin, const Entry& entry) override {
    Object object(origin);
    object.set("stream-time", G_TYPE_UINT64, entry.stream_time);
    if (entry.changed) object.set("changed", *entry.changed);
    write(object, entry.record);
  }

  void print(const Origin& origin, const Event& event) override {
    Object object(origin);
    object.set("kind", G_TYPE_STRING, event.alarm.kind);
    if (event.alarm.window) object.set("window", G_TYPE_UINT, *event.alarm.window);
    if (event.alarm.port) object.set("port", G_TYPE_UINT, *event.alarm.port);
    object.set("start", event.start);
    object.set("end", event.end);
    object.set("duration", G_TYPE_UINT64, time_between(event.start, event.end));
    object.set("unfinished", G_TYPE_BOOLEAN, gboolean{event.unfinished});
    write(object);
  }

  void print(const Origin& origin, const Summary& summary) override {
    Object object(origin);
    object.set("stream", G_TYPE_STRING, summary.stream.c_str());
    write_structure(summary.identity, object.get());
    object.set("frames", G_TYPE_UINT64, summary.frames);
    object.set("records", G_TYPE_UINT64, summary.records);
    object.set("damaged-frames", G_TYPE_UINT64, summary.damaged);
    if (summary.records > 0) {
      object.set("start", summary.start);
      object.set("end", summary.end);
    }
    Object events;
    for (const auto& [kind, count] : summary.events) events.set(kind, G_TYPE_UINT64, count);
    object.set("events", GST_TYPE_STRUCTURE, events.get());
    object.set("fields", summary.fields);
    write(object);
  }

 private:
  void write(const Object& object, const GstStructure* more = nullptr) {
    line_.clear();
    append_json(line_, object.get(), more);
    console_.write(line_ += '\n');
  }

  Console& console_;
  std::string line_;
};

}  // namespace

std::unique_ptr<Report> new_json_report(Console& console) {
  return std::make_unique<JsonReport>(console);
}

}  // namespace cammeta::dump
