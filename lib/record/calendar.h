// SPDX-License-Identifier: LGPL-2.1-or-later
// Between microseconds since 1970 and dates. Nothing here knows about time zones.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace cammeta {

inline constexpr std::int64_t us_per_ms = 1000;
inline constexpr std::int64_t us_per_second = 1000 * us_per_ms;

struct CivilTime {
  unsigned year = 1970;
  unsigned month = 1;
  unsigned day = 1;
  unsigned hour = 0;
  unsigned minute = 0;
  unsigned second = 0;
  unsigned microsecond = 0;
};

// Whether the time lies in the years 1 to 9999, which is all that we can print.
bool is_calendar_time(std::int64_t us);

// Nothing for a date or time that does not exist.
std::optional<std::int64_t> to_microseconds(const CivilTime& time);

// A time outside the calendar becomes its first or last moment.
CivilTime to_civil(std::int64_t us);

// 0 is Sunday.
unsigned weekday(std::int64_t us);

// Reads `2004-6-22` and `12:00:05`. Zero padding and a fraction of the second are optional.
std::optional<std::int64_t> parse_date_and_time(std::string_view date, std::string_view time);

// Reads the digits after a decimal point as microseconds.
std::optional<unsigned> parse_fraction(std::string_view digits);

// Reads what TimeText writes.
std::optional<std::int64_t> parse_time_text(std::string_view text);

// `2015-12-01T15:47:24.320`, with a Z for UTC.
class TimeText {
 public:
  TimeText(std::int64_t us, bool utc);

  std::string_view view() const { return {text_.data(), size_}; }

 private:
  std::array<char, 24> text_;
  std::size_t size_;
};

}  // namespace cammeta
