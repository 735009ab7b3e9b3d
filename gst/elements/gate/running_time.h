// SPDX-License-Identifier: LGPL-2.1-or-later
// Running time as a signed number, in which the gate and the clip sink compare their streams.
#pragma once

#include <gst/gst.h>

#include <algorithm>

#include "support/stream_time.h"

namespace cammeta::gate {

// It is negative for frames that precede their segment, as after a seek.
using Time = GstClockTimeDiff;

// These leave room for the sum of two times, and for running time that counts from 1970.
inline constexpr Time forever = G_MAXINT64 / 3;
inline constexpr Time long_ago = -forever;

// Timestamps that go back by more than this have started again.
inline constexpr Time max_jitter = GST_SECOND;

inline constexpr Time ns_per_us = GST_USECOND;

inline Time to_time(GstClockTime nanoseconds) {
  return static_cast<Time>(std::min<GstClockTime>(nanoseconds, forever - 1));
}

inline Time running_time(const GstSegment& segment, GstClockTime timestamp) {
  return std::clamp(signed_running_time(segment, timestamp), long_ago + 1, forever - 1);
}

}  // namespace cammeta::gate
