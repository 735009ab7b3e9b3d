// SPDX-License-Identifier: LGPL-2.1-or-later
// GLib's parsers do not serve alone: g_date_time_new_from_iso8601() needs the seconds, and
// g_date_set_parse() guesses the order of day and month from the locale.

#include "tools/dump/time/typed_time.h"

#include <algorithm>
#include <array>
#include <string_view>

#include "bits/text.h"
#include "record/calendar.h"
#include "support/owners.h"

namespace cammeta::dump {
namespace {

constexpr const char* advice =
    "Write it like 2025-03-10, '2025-03-10 09:00' or 2025-03-10T09:00:21Z.";

constexpr const char* weekday = R"(^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?)";

// `a` and `b` are the day and the month, in an order that only their values can tell.
constexpr const char* date_forms[] = {
    R"((?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)(?!\d))",
    R"((?<year>\d{4})(?<month>\d\d)(?<day>\d\d)(?=\D|$|\d{4}(?:\d\d)?(?!\d)))",
    R"((?<iso>\d{4}-?(?:w\d\d-?\d|\d{3}))(?!\d))",
    R"((?<a>\d\d?)[-/.](?<b>\d\d?)[-/.](?<year>\d{4})(?!\d))",
    R"((?<day>\d\d?)(?:st|nd|rd|th|\.)?[-\s]*(?<name>[a-z]{3,})\.?[-,\s]*(?<year>\d{4})(?!\d))",
    R"((?<name>[a-z]{3,})\.?\s*(?<day>\d\d?)(?:st|nd|rd|th)?[,\s]+(?<year>\d{4})(?!\d))",
    R"((?<relative>today|yesterday))",
};

constexpr const char* time_form =
    R"(^(?:[t_]|,?\s*(?:at\s+)?)(?<hour>\d\d?))"
    R"((?:[:.h]?(?<minute>\d\d)(?:[:.]?(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?)?)"
    R"(\s*(?:(?<half>[ap])\.?m\.?)?\s*(?<utc>z|utc|gmt)?)"
    R"((?:(?<sign>[-+])(?<zone_hour>\d\d?)(?::?(?<zone_minute>[0-5]\d))?)?$)";

constexpr std::array<std::string_view, 12> months = {
    "january", "february", "march",     "april",   "may",      "june",
    "july",    "august",   "september", "october", "november", "december"};

// A regular expression's match in a text, which must outlive it.
class Match {
 public:
  Match(const std::string& pattern, const std::string& text)
      : regex_(g_regex_new(pattern.c_str(), G_REGEX_RAW, GRegexMatchFlags{}, nullptr)) {
    GMatchInfo* info = nullptr;
    g_regex_match(regex_.get(), text.c_str(), GRegexMatchFlags{}, &info);
    info_.reset(info);
  }

  explicit operator bool() const { return g_match_info_matches(info_.get()) != FALSE; }

  std::string text(const char* group) const {
    const StringPtr found(g_match_info_fetch_named(info_.get(), group));
    return found ? found.get() : "";
  }
  bool has(const char* group) const { return !text(group).empty(); }
  unsigned number(const char* group) const {
    return parse_integer<unsigned>(text(group)).value_or(0);
  }

 private:
  Owned<GRegex, g_regex_unref> regex_;
  Owned<GMatchInfo, g_match_info_unref> info_;
};

// ISO 8601's week dates and ordinal dates, such as 2025-W11-1 and 2025-069.
std::optional<std::int64_t> read_iso_date(const std::string& date) {
  const StringPtr text(g_ascii_strup((date + "T00:00:00Z").c_str(), -1));
  const Owned<GDateTime, g_date_time_unref> time(g_date_time_new_from_iso8601(text.get(), nullptr));
  if (!time) return std::nullopt;
  return g_date_time_to_unix(time.get()) * us_per_second;
}

// Returns the wall time at which the day begins.
std::optional<std::int64_t> read_date(const Match& date, const Zone& zone, std::string& problem) {
  problem = "There is no such date.";
  if (date.has("iso")) return read_iso_date(date.text("iso"));
  if (date.has("relative")) {
    const std::int64_t today = zone.to_wall(g_get_real_time()) / G_TIME_SPAN_DAY;
    return (date.text("relative") == "today" ? today : today - 1) * G_TIME_SPAN_DAY;
  }

  CivilTime day{date.number("year"), date.number("month"), date.number("day")};
  if (date.has("name")) {
    const auto is_named = [&](std::string_view month) {
      return month.starts_with(date.text("name"));
    };
    day.month = static_cast<unsigned>(std::ranges::find_if(months, is_named) - months.begin()) + 1;
  } else if (date.has("a")) {
    const unsigned a = date.number("a");
    const unsigned b = date.number("b");
    day.month = std::min(a, b);
    day.day = std::max(a, b);
    if (a != b && day.month > 0 && day.day <= months.size()) {
      problem = StringPtr(g_strdup_printf("The date is ambiguous, because the day or the month may "
                                          "come first. Write %04u-%02u-%02u or %04u-%02u-%02u.",
                                          day.year, b, a, day.year, a, b))
                    .get();
      return std::nullopt;
    }
  }
  return to_microseconds(day);
}

// Returns the time since midnight. ISO 8601 allows 24:00 for the end of a day.
std::optional<std::int64_t> read_time_of_day(const Match& time) {
  unsigned hour = time.number("hour");
  if (time.has("half")) {
    if (hour < 1 || hour > 12) return std::nullopt;
    hour = hour % 12 + (time.text("half") == "p" ? 12 : 0);
  }
  const std::int64_t us = hour * G_TIME_SPAN_HOUR + time.number("minute") * G_TIME_SPAN_MINUTE +
                          time.number("second") * us_per_second +
                          parse_fraction(time.text("fraction").substr(0, 6)).value_or(0);
  const bool exists =
      time.number("minute") < 60 && time.number("second") <= 60 && us <= G_TIME_SPAN_DAY;
  return exists && time.number("zone_hour") < 24 ? std::optional(us) : std::nullopt;
}

std::int64_t read_offset(const Match& time) {
  const std::int64_t us =
      time.number("zone_hour") * G_TIME_SPAN_HOUR + time.number("zone_minute") * G_TIME_SPAN_MINUTE;
  return time.text("sign") == "-" ? -us : us;
}

// In lower case, with plain forms of the no-break spaces that come with pasted times.
std::string normalize(const std::string& text) {
  const StringPtr plain(g_utf8_normalize(text.c_str(), -1, G_NORMALIZE_ALL));
  const StringPtr lower(g_ascii_strdown(plain ? plain.get() : "", -1));
  return std::string(trim(lower.get()));
}

}  // namespace

std::optional<std::int64_t> parse_typed_time(const std::string& text, RangeSide side,
                                             const Zone& zone, std::string& problem) {
  const std::string typed = normalize(text);
  if (typed == "now") return g_get_real_time();
  const auto which = side == RangeSide::start ? Zone::Repeated::earlier : Zone::Repeated::later;

  for (const char* form : date_forms) {
    const Match date(std::string(weekday) + form + "(?<rest>.*)$", typed);
    if (!date) continue;
    const auto midnight = read_date(date, zone, problem);
    if (!midnight) return std::nullopt;
    const std::string rest = date.text("rest");
    if (rest.empty())
      return zone.to_unix(*midnight + (side == RangeSide::end ? G_TIME_SPAN_DAY : 0));

    const Match time(time_form, rest);
    const auto since_midnight = time ? read_time_of_day(time) : std::nullopt;
    if (!since_midnight) {
      problem = std::string("What follows the date is not a time of day. ") + advice;
      return std::nullopt;
    }
    const std::int64_t wall_us = *midnight + *since_midnight;
    const bool names_zone = time.has("utc") || time.has("sign");
    return names_zone ? wall_us - read_offset(time) : zone.to_unix(wall_us, which);
  }

  if (Match(R"(^\d\d?[-/.]\d\d?[-/.]\d\d?(?!\d))", typed)) {
    problem = "The date is ambiguous without the four digits of its year. ";
  } else {
    problem = Match(time_form, typed) ? "The date is missing. " : "This is not a date. ";
  }
  problem += advice;
  return std::nullopt;
}

}  // namespace cammeta::dump
