// SPDX-License-Identifier: LGPL-2.1-or-later
// One table for a spreadsheet, as RFC 4180 describes it.

#include <algorithm>
#include <initializer_list>
#include <string>
#include <vector>

#include "support/owners.h"
#include "tools/dump/output/cells.h"
#include "tools/dump/output/printable.h"
#include "tools/dump/output/report.h"

namespace cammeta::dump {
namespace {

// Without this, Excel reads the file in the machine's legacy character set.
constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

constexpr std::string_view event_titles =
    "camera,kind,window,port,rule,start,end,duration,file,track,offset,start-utc-time,"
    "end-utc-time,already-on,unfinished,text,picture";
constexpr std::string_view summary_titles =
    "camera,vendor,text,file,track,files,records,start,end,recorded,gaps,longest-gap,events,"
    "events-by-kind";
constexpr std::string_view record_titles =
    "camera,vendor,time,utc-time,local-time,file,track,offset,motion,windows,inputs,outputs,alarms,"
    "objects,rules,pan,tilt,zoom,notes,firmware,text,changed,plates";

// A cell of text, which may come from a camera or a file's name.
std::string text(std::string_view raw) {
  std::string cell = printable(raw);
  // A spreadsheet would run such a cell as a formula, even in quotes or behind blanks.
  const std::size_t first = cell.find_first_not_of(' ');
  if (first != std::string::npos &&
      std::string_view("=+-@").find(cell[first]) != std::string::npos) {
    cell.insert(0, 1, '\'');
  }
  // Spreadsheets in much of Europe split at semicolons too.
  if (cell.find_first_of("\",;") == std::string::npos) return cell;
  std::string quoted = "\"";
  for (const char c : cell) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string seconds(GstClockTime time) {
  if (!GST_CLOCK_TIME_IS_VALID(time)) return {};
  const guint64 ms = time / GST_MSECOND;
  return std::to_string(ms / 1000) + '.' + std::to_string(1000 + ms % 1000).substr(1);
}

std::string seconds_of_us(std::int64_t us) {
  return seconds(static_cast<GstClockTime>(us) * GST_USECOND);
}

std::string yes_or_no(bool value) { return value ? "yes" : "no"; }

std::string track_number(unsigned track) { return track > 0 ? std::to_string(track) : ""; }

// The table's 1:53 and 0010 would turn into a time and a number, so these list what is on.
std::string alerting_windows(const Record& record) {
  std::string list;
  for (const Window& window : record.windows()) {
    if (window.alert == true) cells::append(list, std::to_string(window.id));
  }
  return list;
}

std::string active_ports(const Record& record, const Field& field) {
  const std::uint32_t on = ports_in(record, field).on;
  std::string list;
  for (std::uint32_t port = 1; port <= Ports::count; ++port) {
    if ((on & Ports::bit(port)) != 0) cells::append(list, std::to_string(port));
  }
  return list;
}

std::string angle(std::optional<double> degrees, std::optional<std::int32_t> steps) {
  return degrees ? StringPtr(g_strdup_printf("%.2f", *degrees)).get() : cells::number(steps);
}

std::string total(const std::map<std::string, guint64>& by_kind) {
  guint64 sum = 0;
  for (const auto& [kind, count] : by_kind) sum += count;
  return std::to_string(sum);
}

class CsvReport final : public Report {
 public:
  // The titles come at once, so that a search that finds nothing still gives a table.
  CsvReport(Console& console, const DumpOptions& options) : console_(console), zone_(options.zone) {
    console_.write(byte_order_mark);
    write({std::string(options.events    ? event_titles
                       : options.summary ? summary_titles
                                         : record_titles)});
  }

  void print(const Origin& origin, const RecordLine& line) override {
    const Record& record = line.record;
    const auto text_of = [&](const FieldOf<Type::text>& field) {
      return text(record.get(field).value_or(""));
    };
    write({
        text(origin.camera),
        text_of(fields::vendor),
        wall_time(line.time.common_us),
        cells::utc(record.get(fields::unix_us)),
        cells::local(record.get(fields::local_time)),
        text(origin.source),
        track_number(origin.track),
        seconds(line.time.stream_time),
        cells::motion(record),
        alerting_windows(record),
        active_ports(record, fields::inputs),
        active_ports(record, fields::outputs),
        text(cells::alarms(record)),
        text(cells::objects(record)),
        text(cells::labels(record, fields::rules)),
        angle(record.get(fields::pan_degrees), record.get(fields::pan)),
        angle(record.get(fields::tilt_degrees), record.get(fields::tilt)),
        cells::number(record.get(fields::zoom)),
        text(cells::notes(record)),
        text_of(fields::firmware),
        text_of(fields::text),
        line.changed ? cells::names(*line.changed, role::state | role::position) : "",
        text(cells::labels(record, fields::plates)),
    });
  }

  void print(const Origin& origin, const Event& event) override {
    write_event(origin, event, time_between(event.start, event.end));
  }

  void print(const CameraHistory& history, const JoinedEvent& joined) override {
    write_event({joined.start_in->source, joined.start_in->track, history.camera}, joined.event,
                joined.duration(), joined.picture);
  }

  void print(const Origin& origin, const Summary& summary) override {
    const auto wall_time_of = [&](const FrameTime& time) {
      return time.local_us && !time.unix_us ? cells::wall_time(*time.local_us)
                                            : wall_time(time.unix_us);
    };
    write({
        text(origin.camera),
        text(summary.identity.get(fields::vendor).value_or("")),
        text(summary.identity.get(fields::text).value_or("")),
        text(origin.source),
        track_number(origin.track),
        "1",
        std::to_string(summary.records),
        wall_time_of(summary.start),
        wall_time_of(summary.end),
        // Gaps are looked for only in folders.
        "",
        "",
        "",
        total(summary.events),
        text(cells::counts(summary.events)),
    });
  }

  void print(const CameraHistory& history) override {
    const bool has_clock = !history.covered.empty();
    const std::vector<Period> gaps = history.gaps();
    std::int64_t longest_us = 0;
    for (const Period& gap : gaps) longest_us = std::max(longest_us, gap.length_us());
    const auto counts = history.count_events();
    write({
        text(history.camera),
        text(history.vendor),
        text(history.text),
        "",
        "",
        std::to_string(history.files),
        std::to_string(history.records),
        has_clock ? wall_time(history.covered.front().start_us) : "",
        has_clock ? wall_time(history.covered.back().end_us) : "",
        has_clock ? seconds_of_us(history.covered_us()) : "",
        has_clock ? std::to_string(gaps.size()) : "",
        gaps.empty() ? "" : seconds_of_us(longest_us),
        total(counts),
        text(cells::counts(counts)),
    });
  }

  // It would not fit into the table.
  void print(const CameraHistory& history, const ExportPart& part) override {
    console_.say(describe(history, part, zone_));
  }

 private:
  // Spreadsheets take this form for a date and time. With a fraction, Excel would hide the hour.
  std::string wall_time(std::optional<std::int64_t> common_us) const {
    return common_us ? cells::wall_time(zone_.to_wall(*common_us)) : "";
  }

  void write_event(const Origin& origin, const Event& event, GstClockTime duration,
                   std::string_view picture = {}) {
    write({
        text(origin.camera),
        text(event.alarm.kind()),
        cells::number(event.alarm.window()),
        cells::number(event.alarm.port()),
        text(event.alarm.rule().value_or("")),
        wall_time(event.start.common_us),
        wall_time(event.end.common_us),
        seconds(duration),
        text(origin.source),
        track_number(origin.track),
        seconds(event.start.stream_time),
        cells::utc(event.start.unix_us),
        cells::utc(event.end.unix_us),
        yes_or_no(event.already_on),
        yes_or_no(event.unfinished),
        text(event.alarm.text().value_or("")),
        text(picture),
    });
  }

  void write(std::initializer_list<std::string> row) {
    std::string line;
    for (const std::string& cell : row) line.append(cell).append(",");
    line.pop_back();
    console_.write(line + "\r\n");
  }

  Console& console_;
  const Zone& zone_;
};

}  // namespace

std::unique_ptr<Report> new_csv_report(Console& console, const DumpOptions& options) {
  return std::make_unique<CsvReport>(console, options);
}

}  // namespace cammeta::dump
