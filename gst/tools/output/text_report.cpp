// Tables and summaries for people.

#include "meta/structure.h"
#include "tools/output/cells.h"
#include "tools/output/printable.h"
#include "tools/output/report.h"
#include "tools/output/table.h"

namespace cammeta::dump {
namespace {

constexpr bool right = true;

std::vector<Column> record_columns() {
  return {{"SOURCE"},     {"TRACK"},         {"TIME"},           {"VENDOR"},         {"UTC"},
          {"LOCAL TIME"}, {"MOTION"},        {"WINDOWS"},        {"INPUTS"},         {"OUTPUTS"},
          {"ALARMS", 10}, {"PAN", 6, right}, {"TILT", 6, right}, {"ZOOM", 5, right}, {"NOTES", 7},
          {"SERIAL"},     {"FIRMWARE"},      {"TEXT"},           {"CHANGED"}};
}

std::vector<Column> event_columns() {
  return {{"SOURCE"},      {"TRACK"},     {"KIND", 10}, {"WINDOW"},    {"PORT"},
          {"START"},       {"END"},       {"DURATION"}, {"START UTC"}, {"END UTC"},
          {"START LOCAL"}, {"END LOCAL"}, {"NOTES"}};
}

std::string span(const std::string& start, const std::string& end) {
  return start.empty() || end.empty() || start == end ? start : start + " to " + end;
}

class TextReport final : public Report {
 public:
  TextReport(Console& console, bool names_sources)
      : console_(console),
        names_sources_(names_sources),
        records_(record_columns(), console),
        events_(event_columns(), console) {}

  void print(const Origin& origin, const Entry& entry) override {
    read_structure(entry.record, record_);
    const auto text = [&](const FieldOf<Type::text>& field) {
      return std::string(record_.get(field).value_or(""));
    };
    const auto get = [&](const auto& field) { return record_.get(field); };
    const bool is_first = entry.changed && *entry.changed == record_.present();
    turn_to(&records_);
    records_.add({
        source(origin),
        track(origin),
        cells::duration(entry.stream_time),
        text(fields::vendor),
        cells::utc(get(fields::unix_us)),
        cells::local_time(record_),
        cells::motion(record_),
        cells::windows(record_),
        cells::ports(get(fields::inputs), get(fields::inputs_known)),
        cells::ports(get(fields::outputs), get(fields::outputs_known)),
        cells::alarms(record_),
        cells::angle(get(fields::pan_degrees), get(fields::pan)),
        cells::angle(get(fields::tilt_degrees), get(fields::tilt)),
        cells::number(get(fields::zoom)),
        cells::notes(record_),
        text(fields::serial),
        text(fields::firmware),
        text(fields::text),
        is_first        ? "(first)"
        : entry.changed ? cells::names(*entry.changed, role::state | role::position)
                        : "",
    });
  }

  void print(const Origin& origin, const Event& event) override {
    const auto local = [](const Moment& moment) {
      return moment.unix_us ? "" : cells::local(moment.local_us);
    };
    turn_to(&events_);
    events_.add({
        source(origin),
        track(origin),
        event.alarm.kind,
        cells::number(event.alarm.window),
        cells::number(event.alarm.port),
        cells::duration(event.start.stream_time),
        cells::duration(event.end.stream_time),
        cells::duration(time_between(event.start, event.end)),
        cells::utc(event.start.unix_us),
        cells::utc(event.end.unix_us),
        local(event.start),
        local(event.end),
        event.unfinished ? "still open at the end" : "",
    });
  }

  void print(const Origin& origin, const Summary& summary) override {
    turn_to(nullptr);
    const std::string of_track = origin.track > 0 ? ", track " + track(origin) : "";
    console_.write(printable(origin.source) + of_track + '\n');
    line("stream", summary.stream);
    summary.identity.present().for_each([&](const Field& field) {
      line(field.name, std::string(as_text(summary.identity.data(field))));
    });
    line("frames", std::to_string(summary.frames));
    line("records", std::to_string(summary.records));
    if (summary.damaged > 0) line("damaged frames", std::to_string(summary.damaged));
    if (summary.records == 0) return;

    const Moment& start = summary.start;
    const Moment& end = summary.end;
    line("stream time", span(cells::duration(start.stream_time), cells::duration(end.stream_time)));
    line("UTC", span(cells::utc(start.unix_us), cells::utc(end.unix_us)));
    line("local time", span(cells::local(start.local_us), cells::local(end.local_us)));
    std::string events;
    for (const auto& [kind, count] : summary.events) {
      cells::append(events, std::to_string(count) + ' ' + kind, ", ");
    }
    line("events", events.empty() ? "none" : events);
    line("fields", cells::names(summary.fields));
  }

  void flush() override {
    if (current_) current_->flush();
  }

 private:
  std::string source(const Origin& origin) const { return names_sources_ ? origin.source : ""; }

  static std::string track(const Origin& origin) {
    return origin.track > 0 ? std::to_string(origin.track) : "";
  }

  // Starts a new paragraph unless that table is under way. Null stands for a summary.
  void turn_to(Table* table) {
    if (table && table == current_) return;
    if (current_) current_->end();
    if (has_printed_) console_.write("\n");
    has_printed_ = true;
    current_ = table;
  }

  void line(std::string label, const std::string& value) {
    if (value.empty()) return;
    label.resize(sizeof "damaged frames ", ' ');
    console_.write("  " + label + printable(value) + '\n');
  }

  Console& console_;
  bool names_sources_;
  Table records_;
  Table events_;
  Table* current_ = nullptr;
  bool has_printed_ = false;
  Record record_;
};

}  // namespace

std::unique_ptr<Report> new_text_report(Console& console, bool names_sources) {
  return std::make_unique<TextReport>(console, names_sources);
}

}  // namespace cammeta::dump
