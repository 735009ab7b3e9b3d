// SPDX-License-Identifier: LGPL-2.1-or-later
// NTP timestamps, as RTCP sender reports and the ONVIF replay extension carry them: 32 bits of
// seconds since 1900, and 32 bits of fraction (RFC 5905, section 6).
#pragma once

#include <cstdint>
#include <optional>

namespace cammeta::ntp {

inline constexpr std::int64_t seconds_from_1900_to_1970 = 2'208'988'800;

inline std::int64_t to_unix_seconds(std::uint32_t seconds) {
  if (seconds >= 0x8000'0000) return seconds - seconds_from_1900_to_1970;
  // Uniview recorders put Unix seconds here. As NTP, this range would be the years 2070 to 2104.
  if (seconds >= 0x4000'0000) return seconds;
  // NTP's seconds wrap in 2036, so the low values come after that (RFC 4330, section 3).
  return (std::int64_t{1} << 32) + seconds - seconds_from_1900_to_1970;
}

// The time since 1970, in units of which a second has at most a billion. Nothing for all zeros,
// which is what a sender with no wall clock writes.
inline std::optional<std::int64_t> to_unix(std::uint64_t timestamp, std::int64_t units_per_second) {
  if (timestamp == 0) return std::nullopt;
  const std::int64_t fraction = static_cast<std::uint32_t>(timestamp);
  // This rounds, because the sender has already cut a decimal fraction down to a binary one.
  const std::int64_t units = (fraction * units_per_second + (std::int64_t{1} << 31)) >> 32;
  return to_unix_seconds(static_cast<std::uint32_t>(timestamp >> 32)) * units_per_second + units;
}

}  // namespace cammeta::ntp
