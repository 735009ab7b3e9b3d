// SPDX-License-Identifier: LGPL-2.1-or-later
// The record's clock fields as a group.
#pragma once

#include <optional>

#include "record/calendar.h"
#include "record/record.h"

namespace cammeta {

inline constexpr const Field* time_fields[] = {&fields::utc_time, &fields::local_time,
                                               &fields::unix_us};

// No zone lies further from UTC, summer time included.
inline constexpr std::int32_t largest_utc_offset = 15 * 3600;

// The UTC that a record states, or that follows from its local time and offset.
inline std::optional<std::int64_t> utc_of(const Record& record) {
  if (record.has(fields::unix_us)) return record.get(fields::unix_us);
  if (record.has(fields::utc_time)) return record.get(fields::utc_time);
  const auto local = record.get(fields::local_time);
  const auto offset = record.get(fields::utc_offset);
  if (!local || !offset) return std::nullopt;
  return *local - *offset * us_per_second;
}

// Sets UTC, the offset and the local time that follows from them.
inline void set_zoned_time(Record& record, std::int64_t unix_us, std::int32_t utc_offset) {
  record.set_utc(unix_us);
  record.set(fields::utc_offset, utc_offset);
  record.set(fields::local_time, unix_us + utc_offset * us_per_second);
}

// What a clock on the camera's wall shows: UTC, where nothing better is known.
inline std::optional<std::int64_t> wall_clock(const Record& record) {
  if (record.has(fields::local_time)) return record.get(fields::local_time);
  const auto utc = record.get(fields::unix_us);
  if (!utc) return std::nullopt;
  return *utc + record.get(fields::utc_offset).value_or(0) * us_per_second;
}

inline void advance_clock(Record& record, std::int64_t us) {
  if (const auto utc = record.get(fields::unix_us)) record.set_utc(*utc + us);
  if (const auto local = record.get(fields::local_time))
    record.set(fields::local_time, *local + us);
  if (const auto received = record.get(fields::received_unix_us);
      received && is_calendar_time(*received)) {
    record.set(fields::received_unix_us, *received + us);
  }
}

}  // namespace cammeta
