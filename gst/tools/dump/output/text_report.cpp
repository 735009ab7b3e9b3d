// SPDX-License-Identifier: LGPL-2.1-or-later
// Tables and summaries for people.

#include <algorithm>
#include <set>
#include <utility>
#include <vector>

#include "record/clock.h"
#include "tools/dump/output/cells.h"
#include "tools/dump/output/printable.h"
#include "tools/dump/output/report.h"
#include "tools/dump/output/table.h"

namespace cammeta::dump {
namespace {

constexpr bool right = true;

std::vector<Column> record_columns() {
  return {{"SOURCE"},      {"TRACK"},         {"TIME"},           {"VENDOR"},
          {"UTC"},         {"LOCAL TIME"},    {"RECEIVED"},       {"MOTION"},
          {"WINDOWS"},     {"INPUTS"},        {"OUTPUTS"},        {"ALARMS", 10},
          {"OBJECTS", 10}, {"PAN", 6, right}, {"TILT", 6, right}, {"ZOOM", 5, right},
          {"NOTES", 7},    {"SERIAL"},        {"FIRMWARE"},       {"TEXT"},
          {"RULES"},       {"PLATES"},        {"CHANGED"}};
}

std::vector<Column> event_columns() {
  return {{"SOURCE"},      {"TRACK"},     {"KIND", 10}, {"WINDOW"},    {"PORT"},
          {"START"},       {"END"},       {"DURATION"}, {"START UTC"}, {"END UTC"},
          {"START LOCAL"}, {"END LOCAL"}, {"RULE"},     {"TEXT"},      {"NOTES"}};
}

std::vector<Column> joined_event_columns() {
  return {{"CAMERA"}, {"KIND"},  {"WINDOW"}, {"PORT"}, {"START"}, {"END"},     {"DURATION"},
          {"FILE"},   {"TRACK"}, {"OFFSET"}, {"RULE"}, {"TEXT"},  {"PICTURE"}, {"NOTES"}};
}

std::string join(const std::set<std::string>& labels) {
  std::string list;
  for (const std::string& label : labels) cells::append(list, label, ", ");
  return list;
}

std::string span(const std::string& start, const std::string& end) {
  return start.empty() || end.empty() || start == end ? start : start + " to " + end;
}

// A camera that sends only local time shows just that, since its zone is a guess.
std::string time_in(const CameraHistory& history, std::optional<std::int64_t> common_us,
                    const Zone& zone) {
  if (!common_us) return {};
  return history.lacks_utc ? cells::local(zone.to_wall(*common_us))
                           : cells::zoned_time(*common_us, zone);
}

class TextReport final : public Report {
 public:
  TextReport(Console& console, const Zone& zone, bool names_sources)
      : console_(console),
        zone_(zone),
        names_sources_(names_sources),
        records_(record_columns(), console),
        events_(event_columns(), console),
        joined_events_(joined_event_columns(), console) {}

  void print(const Origin& origin, const RecordLine& entry) override {
    const Record& record = entry.record;
    const auto text = [&](const FieldOf<Type::text>& field) {
      return std::string(record.get(field).value_or(""));
    };
    const auto get = [&](const auto& field) { return record.get(field); };
    const bool is_first = entry.changed && *entry.changed == record.present();
    turn_to(&records_);
    records_.add({
        source(origin),
        track(origin),
        cells::duration(entry.time.stream_time),
        text(fields::vendor),
        cells::utc(get(fields::unix_us)),
        cells::local_time(record),
        utc_of(record) && !disbelieved_clock_error_us(record)
            ? ""
            : cells::utc(reception_time_of(record)),
        cells::motion(record),
        cells::windows(record),
        cells::ports(record, fields::inputs),
        cells::ports(record, fields::outputs),
        cells::alarms(record),
        cells::objects(record),
        cells::angle(get(fields::pan_degrees), get(fields::pan)),
        cells::angle(get(fields::tilt_degrees), get(fields::tilt)),
        cells::number(get(fields::zoom)),
        cells::notes(record),
        text(fields::serial),
        text(fields::firmware),
        text(fields::text),
        cells::labels(record, fields::rules),
        cells::labels(record, fields::plates),
        is_first        ? "(first)"
        : entry.changed ? cells::names(*entry.changed, role::state | role::position)
                        : "",
    });
  }

  void print(const Origin& origin, const Event& event) override {
    const auto local = [](const FrameTime& time) {
      return time.unix_us ? "" : cells::local(time.local_us);
    };
    turn_to(&events_);
    events_.add({
        source(origin),
        track(origin),
        std::string(event.alarm.kind()),
        cells::number(event.alarm.window()),
        cells::number(event.alarm.port()),
        cells::duration(event.start.stream_time),
        cells::duration(event.end.stream_time),
        cells::duration(time_between(event.start, event.end)),
        cells::utc(event.start.unix_us),
        cells::utc(event.end.unix_us),
        local(event.start),
        local(event.end),
        std::string(event.alarm.rule().value_or("")),
        std::string(event.alarm.text().value_or("")),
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

    const FrameTime& start = summary.start;
    const FrameTime& end = summary.end;
    line("stream time", span(cells::duration(start.stream_time), cells::duration(end.stream_time)));
    line("UTC", span(cells::utc(start.unix_us), cells::utc(end.unix_us)));
    line("local time", span(cells::local(start.local_us), cells::local(end.local_us)));
    line("events", cells::counts(summary.events));
    line("classes", join(summary.classes));
    line("rules", join(summary.rules));
    line("fields", cells::names(summary.field_set));
  }

  void print(const CameraHistory& history, const JoinedEvent& joined) override {
    const Event& event = joined.event;
    std::string notes = event.already_on ? "already on at the start" : "";
    if (event.unfinished) cells::append(notes, "still open at the end", ", ");
    turn_to(&joined_events_);
    joined_events_.add({
        history.camera,
        std::string(event.alarm.kind()),
        cells::number(event.alarm.window()),
        cells::number(event.alarm.port()),
        time_in(history, event.start.common_us, zone_),
        time_in(history, event.end.common_us, zone_),
        cells::duration(joined.duration()),
        joined.start_in->source,
        joined.start_in->track > 0 ? std::to_string(joined.start_in->track) : "",
        cells::duration(event.start.stream_time),
        std::string(event.alarm.rule().value_or("")),
        std::string(event.alarm.text().value_or("")),
        joined.picture,
        notes,
    });
  }

  void print(const CameraHistory& history) override {
    turn_to(nullptr);
    std::string about = history.text;
    cells::append(about, history.vendor, ", ");
    cells::append(about, cells::count(history.files, "file"), ", ");
    console_.write(printable(history.camera + " (" + about + ')') + '\n');
    if (history.covered.empty()) {
      line("span", history.recordings.empty() ? "not known, because the camera sends no clock"
                                              : "none in that range of time");
    } else {
      line("span", span(time_in(history, history.covered.front().start_us, zone_),
                        time_in(history, history.covered.back().end_us, zone_)) +
                       ", " + cells::rough_duration(history.covered_us()) + " recorded");
      print_gaps(history);
    }
    line("events", cells::counts(history.count_events()));
  }

  void print(const CameraHistory& history, const ExportPart& part) override {
    if (current_ || !std::exchange(has_exported_, true)) turn_to(nullptr);
    console_.write(printable(describe(history, part, zone_)) + '\n');
  }

  void flush() override {
    if (current_) current_->flush();
  }

 private:
  void print_gaps(const CameraHistory& history) {
    const std::vector<Period> gaps = history.gaps();
    if (gaps.empty()) return line("gaps", "none");
    std::int64_t sum_us = 0;
    for (const Period& gap : gaps) sum_us += gap.length_us();
    const Period longest = std::ranges::max(gaps, {}, &Period::length_us);
    std::string text = std::to_string(gaps.size()) + ", ";
    if (gaps.size() > 1) text += cells::rough_duration(sum_us) + " in all, the longest ";
    line("gaps", text + cells::rough_duration(longest.length_us()) + " from " +
                     time_in(history, longest.start_us, zone_));
  }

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
  const Zone& zone_;
  bool names_sources_;
  Table records_;
  Table events_;
  Table joined_events_;
  Table* current_ = nullptr;
  bool has_printed_ = false;
  bool has_exported_ = false;
};

}  // namespace

std::string describe(const CameraHistory& history, const ExportPart& part, const Zone& zone) {
  const auto length_us = static_cast<std::int64_t>(GST_TIME_AS_USECONDS(part.duration));
  return (part.path.empty() ? "gap" : "wrote " + part.path) + ": " +
         cells::rough_duration(length_us) + ", " +
         span(time_in(history, part.period.start_us, zone),
              time_in(history, part.period.end_us, zone));
}

std::unique_ptr<Report> new_text_report(Console& console, const Zone& zone, bool names_sources) {
  return std::make_unique<TextReport>(console, zone, names_sources);
}

}  // namespace cammeta::dump
