// SPDX-License-Identifier: LGPL-2.1-or-later

#include "state/frame_time.h"

#include "record/clock.h"

namespace cammeta {
namespace {

bool is_replayed(const Record& record) {
  bool found = false;
  record.present().for_each(
      [&](const Field& field) { found |= (field.roles & role::replay) != 0; });
  return found;
}

}  // namespace

std::optional<std::int64_t> disbelieved_clock_error_us(const Record& record) {
  const auto received = record.get(fields::received_unix_us);
  const auto camera = utc_of(record);
  std::int64_t error = 0;
  if (!received || !camera || __builtin_sub_overflow(*camera, *received, &error))
    return std::nullopt;
  const bool is_near = error >= -largest_clock_error_us && error <= largest_clock_error_us;
  if (is_near || is_replayed(record)) return std::nullopt;
  return error;
}

std::optional<std::int64_t> frame_unix_us(const Record& record,
                                          std::optional<std::int64_t> reference_us) {
  const auto camera = reference_us ? reference_us : utc_of(record);
  if (camera && !disbelieved_clock_error_us(record)) return camera;
  return record.get(fields::received_unix_us);
}

}  // namespace cammeta
