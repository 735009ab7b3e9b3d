// SPDX-License-Identifier: LGPL-2.1-or-later
// What a sender says in RTCP (RFC 3550, sections 6.4.1 and 6.6).
#pragma once

#include <cstdint>
#include <optional>

#include "bits/bytes.h"

namespace cammeta::rtp {

// The same instant on the sender's wall clock and on the track's RTP clock.
struct SenderReport {
  std::int64_t unix_ns;
  std::uint32_t timestamp;
};

struct RtcpContent {
  // Absent also where the sender has no wall clock.
  std::optional<SenderReport> report;
  bool says_goodbye = false;
};

// Reads a compound packet as far as it is valid.
RtcpContent read_rtcp(Bytes compound);

}  // namespace cammeta::rtp
