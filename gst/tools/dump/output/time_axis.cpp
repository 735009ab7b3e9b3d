// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/output/time_axis.h"

#include <glib.h>

#include <algorithm>

#include "record/calendar.h"
#include "support/owners.h"

namespace cammeta::dump {
namespace {

constexpr double narrowest_label = 64;

constexpr std::int64_t second = G_TIME_SPAN_SECOND;
constexpr std::int64_t minute = G_TIME_SPAN_MINUTE;
constexpr std::int64_t hour = G_TIME_SPAN_HOUR;
constexpr std::int64_t day = G_TIME_SPAN_DAY;
// Steps of this length or more follow the calendar's months.
constexpr std::int64_t month = 30 * day;
constexpr std::int64_t year = 12 * month;

constexpr std::int64_t steps[] = {
    second,     2 * second, 5 * second,  10 * second, 15 * second, 30 * second, minute,
    2 * minute, 5 * minute, 10 * minute, 15 * minute, 30 * minute, hour,        2 * hour,
    3 * hour,   6 * hour,   12 * hour,   day,         2 * day,     3 * day,     7 * day,
    14 * day,   month,      3 * month,   6 * month,   year,        2 * year,    5 * year,
    10 * year,  50 * year,  200 * year,  1000 * year};

// 5 January 1970 was a Monday, so counting from it puts weekly ticks on Mondays.
constexpr std::int64_t first_monday = 4 * day;

// Round wall times that span the period.
std::vector<std::int64_t> round_times(const Period& wall, std::int64_t step) {
  std::vector<std::int64_t> times;
  if (step < month) {
    const std::int64_t first = wall.start_us - (wall.start_us - first_monday) % step - step;
    for (std::int64_t us = first; us <= wall.end_us + step; us += step) times.push_back(us);
    return times;
  }
  const auto months = static_cast<unsigned>(step / month);
  const unsigned last = to_civil(wall.end_us).year * 12 + 11;
  for (unsigned n = to_civil(wall.start_us).year * 12 / months * months; n <= last; n += months) {
    if (const auto us = to_microseconds({n / 12, n % 12 + 1})) times.push_back(*us);
  }
  return times;
}

std::string format(std::int64_t wall_us, const char* pattern) {
  const Owned<GDateTime, g_date_time_unref> time(g_date_time_new_from_unix_utc(wall_us / second));
  const StringPtr text(time ? g_date_time_format(time.get(), pattern) : nullptr);
  return text ? text.get() : "";
}

}  // namespace

double TimeAxis::x_of(std::int64_t us) const {
  const std::int64_t inside = std::clamp(us, period_.start_us, period_.end_us) - period_.start_us;
  return left_ + static_cast<double>(inside) / us_per_pixel();
}

std::vector<TimeAxis::Tick> TimeAxis::ticks(const Zone& zone) const {
  const auto shortest = static_cast<std::int64_t>(narrowest_label * us_per_pixel());
  const std::int64_t step = *std::lower_bound(std::begin(steps), std::end(steps) - 1, shortest);
  const char* label = step < minute  ? "%H:%M:%S"
                      : step < day   ? "%H:%M"
                      : step < month ? "%a %-d"
                      : step < year  ? "%b"
                                     : "%Y";
  const char* context = step < day ? "%a %-d %b" : step < month ? "%b %Y" : step < year ? "%Y" : "";

  // Short steps divide every change of the clocks, so they can run straight through a repeated
  // hour.
  const bool is_even = step <= 30 * minute;
  const std::int64_t offset_us = zone.to_wall(period_.start_us) - period_.start_us;
  std::vector<Tick> ticks;
  std::string last_context;
  for (const std::int64_t round :
       round_times({period_.start_us + offset_us, period_.end_us + offset_us}, step)) {
    const std::int64_t us = is_even ? round - offset_us : zone.to_unix(round);
    if (us < period_.start_us || us > period_.end_us) continue;
    if (!ticks.empty() && x_of(us) - ticks.back().x < narrowest_label / 2) continue;
    const std::string own_context = format(zone.to_wall(us), context);
    ticks.push_back({x_of(us), format(zone.to_wall(us), label),
                     own_context == last_context ? "" : own_context});
    last_context = own_context;
  }
  return ticks;
}

}  // namespace cammeta::dump
