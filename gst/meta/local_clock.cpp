// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meta/local_clock.h"

#include <cstdlib>

#include "record/clock.h"

namespace cammeta {

bool LocalClock::set_zone(const std::string& name) {
  zone_.reset(name.empty() ? nullptr : g_time_zone_new_identifier(name.c_str()));
  reset();
  return zone_ || name.empty();
}

std::int32_t LocalClock::offset_at(std::int64_t unix_us) const {
  const gint interval =
      g_time_zone_find_interval(zone_.get(), G_TIME_TYPE_UNIVERSAL, unix_us / us_per_second);
  return g_time_zone_get_offset(zone_.get(), interval);
}

void LocalClock::add_missing_time(Record& record, GstClockTime time) {
  const auto utc = record.get(fields::unix_us);
  const bool has_local_time = record.has(fields::local_time);
  if (has_local_time && !utc) add_utc(record, time);
  if (utc && !has_local_time) set_zoned_time(record, *utc, offset_at(*utc));
}

void LocalClock::add_utc(Record& record, GstClockTime time) {
  const std::int64_t local = *record.get(fields::local_time);
  const auto utc_with = [&](std::int32_t offset) { return local - offset * us_per_second; };
  const auto fits = [&](std::int32_t offset) { return offset_at(utc_with(offset)) == offset; };

  // Around a change of the clocks there are two offsets. In a repeated hour both fit, and the one
  // that keeps time continuous is right; in a skipped hour the camera has not changed yet.
  const std::int32_t before = offset_at(local - G_TIME_SPAN_DAY);
  const std::int32_t after = offset_at(local + G_TIME_SPAN_DAY);
  bool changed = before != after && fits(after);
  if (changed && fits(before)) {
    const bool timed = GST_CLOCK_TIME_IS_VALID(time) && GST_CLOCK_TIME_IS_VALID(last_time_);
    const std::int64_t expected =
        last_unix_us_.value_or(utc_with(before)) +
        (timed && last_unix_us_ ? GST_CLOCK_DIFF(last_time_, time) / 1000 : 0);
    changed = std::abs(utc_with(after) - expected) < std::abs(utc_with(before) - expected);
  }

  const std::int32_t offset = changed ? after : before;
  set_zoned_time(record, utc_with(offset), offset);
  last_unix_us_ = utc_with(offset);
  last_time_ = time;
}

}  // namespace cammeta
