// SPDX-License-Identifier: LGPL-2.1-or-later

#include "support/zone.h"

#include "record/calendar.h"

namespace cammeta {

std::optional<Zone> Zone::named(const std::string& name) {
  GTimeZone* zone = name.empty() ? nullptr : g_time_zone_new_identifier(name.c_str());
  if (!zone) return std::nullopt;
  return Zone(zone);
}

gint Zone::interval_at(std::int64_t unix_us) const {
  return g_time_zone_find_interval(zone_.get(), G_TIME_TYPE_UNIVERSAL, unix_us / us_per_second);
}

std::int32_t Zone::offset_at(std::int64_t unix_us) const {
  return g_time_zone_get_offset(zone_.get(), interval_at(unix_us));
}

std::string Zone::abbreviation_at(std::int64_t unix_us) const {
  return g_time_zone_get_abbreviation(zone_.get(), interval_at(unix_us));
}

std::int64_t Zone::to_wall(std::int64_t unix_us) const {
  return unix_us + offset_at(unix_us) * us_per_second;
}

std::int64_t Zone::to_unix(std::int64_t wall_us, Repeated which) const {
  const std::int64_t by_old_offset = wall_us - offset_at(wall_us - G_TIME_SPAN_DAY) * us_per_second;
  const std::int64_t by_new_offset = wall_us - offset_at(wall_us + G_TIME_SPAN_DAY) * us_per_second;
  if (by_old_offset == by_new_offset || to_wall(by_new_offset) != wall_us) return by_old_offset;
  const bool is_repeated = to_wall(by_old_offset) == wall_us;
  return is_repeated && which == Repeated::earlier ? by_old_offset : by_new_offset;
}

}  // namespace cammeta
