// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meta/local_clock.h"

#include <cstdlib>

#include "record/clock.h"

namespace cammeta {

bool LocalClock::set_zone(const std::string& name) {
  zone_ = Zone::named(name);
  reset();
  return zone_ || name.empty();
}

void LocalClock::add_missing_time(const Zone& zone, Record& record, GstClockTime time) {
  const auto utc = record.get(fields::unix_us);
  const bool has_local_time = record.has(fields::local_time);
  if (has_local_time && !utc) add_utc(zone, record, time);
  if (utc && !has_local_time) set_zoned_time(record, *utc, zone.offset_at(*utc));
}

// The time of reception, or else the time that keeps the clock continuous.
std::optional<std::int64_t> LocalClock::expected_unix_us(const Record& record,
                                                         GstClockTime time) const {
  const auto received = record.get(fields::received_unix_us);
  if (received && is_calendar_time(*received)) return received;
  const bool timed = GST_CLOCK_TIME_IS_VALID(time) && GST_CLOCK_TIME_IS_VALID(last_time_);
  if (!last_unix_us_ || !timed) return last_unix_us_;
  return *last_unix_us_ + GST_TIME_AS_USECONDS(GST_CLOCK_DIFF(last_time_, time));
}

void LocalClock::add_utc(const Zone& zone, Record& record, GstClockTime time) {
  const std::int64_t local = record.integer(fields::local_time);
  // The two differ only in the hour that repeats when summer time ends.
  const std::int64_t earlier = zone.to_unix(local, Zone::Repeated::earlier);
  const std::int64_t later = zone.to_unix(local, Zone::Repeated::later);
  const std::int64_t expected = expected_unix_us(record, time).value_or(earlier);
  const std::int64_t utc =
      std::abs(later - expected) < std::abs(earlier - expected) ? later : earlier;
  set_zoned_time(record, utc, static_cast<std::int32_t>((local - utc) / us_per_second));
  last_unix_us_ = utc;
  last_time_ = time;
}

}  // namespace cammeta
