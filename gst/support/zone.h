// SPDX-License-Identifier: LGPL-2.1-or-later
// A time zone, and the conversions between UTC and its clocks.
#pragma once

#include <glib.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

namespace cammeta {

// All times are in microseconds. A wall time counts them from 1970-01-01 00:00 on the zone's
// clocks.
class Zone {
 public:
  // Which of the two readings to take in the hour that repeats when summer time ends.
  enum class Repeated { earlier, later };

  // This machine's zone.
  Zone() : Zone(g_time_zone_new_local()) {}
  static std::optional<Zone> named(const std::string& name);

  // Seconds east of UTC.
  std::int32_t offset_at(std::int64_t unix_us) const;
  std::string abbreviation_at(std::int64_t unix_us) const;

  std::int64_t to_wall(std::int64_t unix_us) const;
  // A time in the hour that is skipped in spring is read with the offset from before the change.
  std::int64_t to_unix(std::int64_t wall_us, Repeated which = Repeated::earlier) const;

 private:
  explicit Zone(GTimeZone* zone) : zone_(zone, g_time_zone_unref) {}

  gint interval_at(std::int64_t unix_us) const;

  std::shared_ptr<GTimeZone> zone_;
};

}  // namespace cammeta
