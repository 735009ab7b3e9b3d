// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/output/timeline.h"

#include <algorithm>
#include <cmath>
#include <cstdarg>
#include <map>
#include <optional>
#include <vector>

#include "record/calendar.h"
#include "support/owners.h"
#include "tools/dump/output/cells.h"
#include "tools/dump/output/printable.h"
#include "tools/dump/output/time_axis.h"

namespace cammeta::dump {
namespace {

constexpr std::size_t most_bytes = 950'000;

// The layout, in pixels.
constexpr int page_width = 1200;
constexpr int margin = 24;
constexpr int plot_left = 210;
constexpr int plot_width = 860;
constexpr int plot_right = plot_left + plot_width;
constexpr int axis_height = 40;
constexpr int camera_height = 28;
constexpr int row_height = 22;
constexpr int bar_height = 14;
constexpr int cameras_between_axes = 8;
// A name may take this many terminal cells.
constexpr std::size_t widest_name = 22;

// The width of the narrowest mark, from the finest picture to the coarsest.
constexpr int grains[] = {2, 4, 10, 20, 43};
// A row is a chart once this many of its events would be hidden behind others.
constexpr std::size_t most_hidden_events = 20;

constexpr const char* style =
    "text{font:12px system-ui,'Segoe UI',Helvetica,Arial,sans-serif;fill:#57606a}"
    ".title{font-size:18px;font-weight:600;fill:#1f2328}"
    ".name{font-size:13px;font-weight:600;fill:#1f2328}"
    ".end{text-anchor:end}.mid{text-anchor:middle}.day{font-weight:600;fill:#1f2328}"
    ".grid{stroke:#1f2328;stroke-opacity:.09}.rule{stroke:#d0d7de}";
constexpr const char* recorded_colour = "#8c959f";
constexpr const char* gap_colour = "#fbe0dd";

const char* colour_of(const std::string& kind) {
  static const std::map<std::string_view, const char*> usual = {
      {"motion", "#2f7ed8"}, {"input", "#e69f00"},   {"tamper", "#cf222e"},
      {"person", "#009e73"}, {"vehicle", "#8250df"}, {"video-loss", "#24292f"}};
  constexpr const char* others[] = {"#d55e00", "#cc79a7", "#1b7c83", "#7d6608", "#56b4e9"};
  const auto found = usual.find(kind);
  return found != usual.end() ? found->second
                              : others[g_str_hash(kind.c_str()) % std::size(others)];
}

// XML has no way to write most control codes or U+FFFE, so printable() spells them out first.
std::string escape(std::string_view text) {
  return StringPtr(g_markup_escape_text(printable(text).c_str(), -1)).get();
}

// Keeps the end, in which the names of folders and serial numbers differ.
std::string shorten(std::string_view name) {
  std::string whole = printable(name);
  if (display_width(whole) <= widest_name) return whole;
  const char* tail = whole.c_str();
  while (display_width(tail) >= widest_name) tail = g_utf8_next_char(tail);
  return std::string("…") + tail;
}

Period axis_period(std::span<const CameraHistory> histories, const Period& range) {
  std::optional<Period> all;
  for (const CameraHistory& history : histories) {
    if (history.covered.empty()) continue;
    const Period own{history.covered.front().start_us, history.covered.back().end_us};
    all = Period{std::min(all.value_or(own).start_us, own.start_us),
                 std::max(all.value_or(own).end_us, own.end_us)};
  }
  const std::int64_t edge = range.has_start() ? range.start_us : range.has_end() ? range.end_us : 0;
  Period period = all.value_or(Period{edge, edge});
  if (range.has_start()) period.start_us = range.start_us;
  if (range.has_end()) period.end_us = range.end_us;
  period.end_us = std::max(period.end_us, period.start_us + us_per_second);
  return period;
}

// One attempt at the picture. Numbers are printed in the C locale, which this program never leaves.
class TimelineDrawing {
 public:
  TimelineDrawing(const Period& period, const Zone& zone, int grain)
      : period_(period),
        zone_(zone),
        axis_(period, plot_left, plot_width),
        ticks_(axis_.ticks(zone)),
        grain_(grain) {}

  // Returns how many of the cameras fit.
  std::size_t draw(std::span<const CameraHistory> histories) {
    draw_heading(histories);
    std::size_t drawn = 0;
    for (; drawn < histories.size(); ++drawn) {
      const std::size_t size_before = body_.size();
      const int y_before = y_;
      if (drawn % cameras_between_axes == 0) draw_axis();
      draw_camera(histories[drawn]);
      if (body_.size() <= most_bytes) continue;
      body_.resize(size_before);
      y_ = y_before;
      break;
    }
    draw_legend(histories.size() - drawn);
    return drawn;
  }

  std::string document() const {
    const StringPtr head(g_strdup_printf(
        R"(<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %d %d">)"
        "\n<title>Camera events</title>\n<style>%s</style>\n"
        R"(<rect width="100%%" height="100%%" fill="#fff"/>)",
        page_width, y_, page_width, y_, style));
    return head.get() + ('\n' + body_) + "</svg>\n";
  }

 private:
  // A run of pixels.
  struct Bar {
    double left;
    double right;
  };

  void put(const char* format, ...) G_GNUC_PRINTF(2, 3) {
    va_list arguments;
    va_start(arguments, format);
    body_ += StringPtr(g_strdup_vprintf(format, arguments)).get();
    va_end(arguments);
  }

  void put_text(double x, int y, const char* classes, std::string_view text) {
    put("<text x=\"%.0f\" y=\"%d\" class=\"%s\">%s</text>\n", x, y, classes, escape(text).c_str());
  }

  void put_bars(const std::vector<Bar>& bars, int top, int height, const char* colour) {
    if (bars.empty()) return;
    put(R"(<path fill="%s" d=")", colour);
    for (const Bar& bar : bars) {
      put("M%.1f %dH%.1fv%dH%.1fz", bar.left, top, bar.right, height, bar.left);
    }
    put("\"/>\n");
  }

  // The periods are in order of their start. Each gets a width at which it can be seen.
  std::vector<Bar> bars_of(const std::vector<Period>& periods) const {
    std::vector<Bar> bars;
    for (const Period& period : periods) {
      const double left = std::min<double>(axis_.x_of(period.start_us), plot_right - grain_);
      const double right = std::max(axis_.x_of(period.end_us), left + grain_);
      if (!bars.empty() && left <= bars.back().right) {
        bars.back().right = std::max(bars.back().right, right);
      } else {
        bars.push_back({left, right});
      }
    }
    return bars;
  }

  void draw_heading(std::span<const CameraHistory> histories) {
    std::size_t events = 0;
    for (const CameraHistory& history : histories) events += history.events.size();
    put_text(margin, 36, "title",
             cells::count(events, "event") + " from " + cells::count(histories.size(), "camera"));
    const auto with_zone = [&](std::int64_t us) {
      return cells::wall_time(zone_.to_wall(us)) + ' ' + zone_.abbreviation_at(us);
    };
    if (!histories.empty()) {
      put_text(margin, 56, "", with_zone(period_.start_us) + " to " + with_zone(period_.end_us));
    }
    y_ = 64;
  }

  void draw_axis() {
    y_ += axis_height;
    for (const TimeAxis::Tick& tick : ticks_) {
      if (!tick.context.empty()) put_text(tick.x, y_ - 23, "mid day", tick.context);
      put_text(tick.x, y_ - 8, "mid", tick.label);
    }
  }

  void draw_camera(const CameraHistory& history) {
    std::map<std::string, std::vector<Period>> rows;
    for (const JoinedEvent& joined : history.events) {
      for (const Period& period : joined.event.periods()) {
        if (period_.padded(1).touches(period)) {
          rows[std::string(joined.event.alarm.kind())].push_back(period);
        }
      }
    }
    for (auto& [kind, periods] : rows) std::ranges::stable_sort(periods, {}, &Period::start_us);
    const int height = camera_height + static_cast<int>(rows.size()) * row_height + 6;
    const std::vector<Period> gaps = history.gaps();
    draw_background(gaps, height);

    put("<g><title>%s</title>", escape(history.camera + ' ' + history.text).c_str());
    put_text(margin, y_ + 19, "name", shorten(history.camera));
    put("</g>\n");
    put_bars(bars_of(history.covered), y_ + 12, 5, recorded_colour);
    put_text(page_width - margin, y_ + 19, "end",
             history.recordings.empty() ? "no clock"
             : gaps.empty()             ? "no gaps"
                                        : cells::count(gaps.size(), "gap"));

    int top = y_ + camera_height;
    for (const auto& [kind, periods] : rows) {
      draw_row(kind, periods, top);
      top += row_height;
    }
    y_ += height;
  }

  void draw_background(const std::vector<Period>& gaps, int height) {
    put_bars(bars_of(gaps), y_, height, gap_colour);
    put(R"(<path class="grid" d=")");
    for (const TimeAxis::Tick& tick : ticks_) put("M%.0f.5 %dv%d", std::floor(tick.x), y_, height);
    put("\"/>\n<path class=\"rule\" d=\"M%d %d.5H%d\"/>\n", margin, y_, page_width - margin);
  }

  void draw_row(const std::string& kind, const std::vector<Period>& periods, int top) {
    put_text(margin + 12, top + 13, "", shorten(kind));
    put_text(page_width - margin, top + 13, "end", cells::count(periods.size(), "event"));
    std::vector<Period> on = periods;
    join_periods(on, 0);
    const std::vector<Bar> bars = bars_of(on);
    if (on.size() - bars.size() < most_hidden_events) {
      put_bars(bars, top + 2, bar_height, colour_of(kind));
    } else {
      draw_chart(on, top + row_height - 3, colour_of(kind));
    }
  }

  // Columns whose height is the time for which the alarm was on, relative to the row's highest.
  void draw_chart(const std::vector<Period>& periods, int bottom, const char* colour) {
    has_chart_ = true;
    std::vector<double> columns(plot_width / grain_);
    for (const Period& period : periods) {
      const double left = (axis_.x_of(period.start_us) - plot_left) / grain_;
      const double right = (axis_.x_of(period.end_us) - plot_left) / grain_;
      const auto column_at = [&](double x) {
        return std::min(static_cast<std::size_t>(x), columns.size() - 1);
      };
      for (std::size_t i = column_at(left); i <= column_at(right); ++i) {
        const auto edge = static_cast<double>(i);
        // An event of no length still leaves a mark.
        columns[i] += std::max(std::min(right, edge + 1) - std::max(left, edge), 1e-9);
      }
    }

    const double highest = std::ranges::max(columns);
    put(R"(<path fill="%s" d="M%d %d)", colour, plot_left, bottom);
    long height = 0;
    int run = 0;
    for (const double column : columns) {
      const long next = column > 0 ? 2 + std::lround(column / highest * (row_height - 5)) : 0;
      if (next != height) {
        put("h%dv%ld", run, height - next);
        height = next;
        run = 0;
      }
      run += grain_;
    }
    put("h%dv%ldz\"/>\n", run, height);
  }

  void draw_legend(std::size_t left_out) {
    put("<path class=\"rule\" d=\"M%d %d.5H%d\"/>\n", margin, y_, page_width - margin);
    y_ += 26;
    put_bars({{plot_left, plot_left + 22}}, y_ - 7, 5, recorded_colour);
    put_text(plot_left + 28, y_, "", "recorded");
    put_bars({{plot_left + 104, plot_left + 126}}, y_ - 11, bar_height, gap_colour);
    put_text(plot_left + 132, y_, "", "gap");
    if (has_chart_) {
      put("<path fill=\"%s\" d=\"M%d %dv-4h5v-6h6v-4h6v8h5v6z\"/>\n", colour_of("motion"),
          plot_left + 178, y_ + 3);
      put_text(plot_left + 206, y_, "",
               "where events crowd, a taller column means more time with the alarm on");
    }
    if (left_out > 0) {
      y_ += 22;
      put_text(plot_left, y_, "name",
               "The picture is full. Not drawn: " + cells::count(left_out, "camera") + '.');
    }
    y_ += 20;
  }

  Period period_;
  const Zone& zone_;
  TimeAxis axis_;
  std::vector<TimeAxis::Tick> ticks_;
  int grain_;
  std::string body_;
  // The bottom of what has been drawn.
  int y_ = 0;
  bool has_chart_ = false;
};

}  // namespace

std::string draw_timeline(std::span<const CameraHistory> histories, const Period& range,
                          const Zone& zone) {
  std::string document;
  for (const int grain : grains) {
    TimelineDrawing drawing(axis_period(histories, range), zone, grain);
    const bool is_whole = drawing.draw(histories) == histories.size();
    document = drawing.document();
    if (is_whole) break;
  }
  return document;
}

}  // namespace cammeta::dump
