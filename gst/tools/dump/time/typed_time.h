// SPDX-License-Identifier: LGPL-2.1-or-later
// Dates and times as people type them after --from and --to.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "support/zone.h"

namespace cammeta::dump {

// At the end of a range, a date alone means the end of that day.
enum class RangeSide { start, end };

// Returns microseconds since 1970 in UTC. A time that names no zone is in `zone`. On failure,
// `problem` says what is wrong and how to write it.
std::optional<std::int64_t> parse_typed_time(const std::string& text, RangeSide side,
                                             const Zone& zone, std::string& problem);

}  // namespace cammeta::dump
