// SPDX-License-Identifier: LGPL-2.1-or-later

#include "record/calendar.h"

#include <algorithm>
#include <chrono>

#include "bits/text.h"

namespace cammeta {
namespace {

namespace chrono = std::chrono;
using Moment = chrono::sys_time<chrono::microseconds>;

constexpr std::int64_t midnight(chrono::year_month_day date) {
  return Moment{chrono::sys_days{date}}.time_since_epoch().count();
}

constexpr std::int64_t first_us = midnight(chrono::year{1} / 1 / 1);
constexpr std::int64_t last_us = midnight(chrono::year{10000} / 1 / 1) - 1;

Moment moment(std::int64_t us) {
  return Moment{chrono::microseconds{std::clamp(us, first_us, last_us)}};
}

template <int Width>
char* put(char* out, unsigned value, char separator) {
  for (int i = Width - 1; i >= 0; --i, value /= 10) out[i] = static_cast<char>('0' + value % 10);
  out[Width] = separator;
  return out + Width + 1;
}

}  // namespace

bool is_calendar_time(std::int64_t us) { return us >= first_us && us <= last_us; }

std::optional<std::int64_t> to_microseconds(const CivilTime& time) {
  // The chrono types wrap out-of-range numbers, so those are refused first.
  if (time.year < 1 || time.year > 9999 || time.month > 12 || time.day > 31) return std::nullopt;
  const chrono::year_month_day date{chrono::year{static_cast<int>(time.year)},
                                    chrono::month{time.month}, chrono::day{time.day}};
  if (!date.ok() || time.hour > 23 || time.minute > 59 || time.second > 59 ||
      time.microsecond >= us_per_second) {
    return std::nullopt;
  }
  const std::int64_t seconds = time.hour * 3600 + time.minute * 60 + time.second;
  return midnight(date) + seconds * us_per_second + time.microsecond;
}

CivilTime to_civil(std::int64_t us) {
  const auto day = chrono::floor<chrono::days>(moment(us));
  const chrono::year_month_day date{day};
  const chrono::hh_mm_ss time{moment(us) - day};
  return {static_cast<unsigned>(static_cast<int>(date.year())),
          static_cast<unsigned>(date.month()),
          static_cast<unsigned>(date.day()),
          static_cast<unsigned>(time.hours().count()),
          static_cast<unsigned>(time.minutes().count()),
          static_cast<unsigned>(time.seconds().count()),
          static_cast<unsigned>(time.subseconds().count())};
}

unsigned weekday(std::int64_t us) {
  return chrono::weekday{chrono::floor<chrono::days>(moment(us))}.c_encoding();
}

std::optional<unsigned> parse_fraction(std::string_view digits) {
  unsigned microseconds = 0;
  unsigned weight = us_per_second;
  for (const char digit : digits) {
    if (digit < '0' || digit > '9') return std::nullopt;
    weight /= 10;
    microseconds += static_cast<unsigned>(digit - '0') * weight;
  }
  return microseconds;
}

std::optional<std::int64_t> parse_date_and_time(std::string_view date, std::string_view time) {
  const auto year = parse_integer<unsigned>(take_until(date, '-'));
  const auto month = parse_integer<unsigned>(take_until(date, '-'));
  const auto day = parse_integer<unsigned>(date);
  const auto hour = parse_integer<unsigned>(take_until(time, ':'));
  const auto minute = parse_integer<unsigned>(take_until(time, ':'));
  const auto second = parse_integer<unsigned>(take_until(time, '.'));
  const auto fraction = parse_fraction(time);
  if (!year || !month || !day || !hour || !minute || !second || !fraction) return std::nullopt;
  return to_microseconds({*year, *month, *day, *hour, *minute, *second, *fraction});
}

std::optional<std::int64_t> parse_time_text(std::string_view text) {
  if (text.ends_with('Z')) text.remove_suffix(1);
  const std::string_view date = take_until(text, 'T');
  return parse_date_and_time(date, text);
}

TimeText::TimeText(std::int64_t us, bool utc) : size_(utc ? 24 : 23) {
  const CivilTime time = to_civil(us);
  char* out = put<4>(text_.data(), time.year, '-');
  out = put<2>(out, time.month, '-');
  out = put<2>(out, time.day, 'T');
  out = put<2>(out, time.hour, ':');
  out = put<2>(out, time.minute, ':');
  out = put<2>(out, time.second, '.');
  put<3>(out, time.microsecond / 1000, 'Z');
}

}  // namespace cammeta
