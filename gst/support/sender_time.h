// SPDX-License-Identifier: LGPL-2.1-or-later
// The UTC that a frame has by its sender's RTCP reports. It is a timestamp/x-ntp reference
// timestamp, as from `rtspsrc add-reference-timestamp-meta=true`.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>

#include "record/ntp.h"

namespace cammeta {

inline constexpr std::int64_t ntp_epoch_us = ntp::seconds_from_1900_to_1970 * G_USEC_PER_SEC;

inline GstCaps* ntp_reference() {
  static GstCaps* const caps = [] {
    GstCaps* made = gst_caps_new_empty_simple("timestamp/x-ntp");
    GST_MINI_OBJECT_FLAG_SET(made, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
    return made;
  }();
  return caps;
}

// In microseconds since 1970.
inline std::optional<std::int64_t> sender_time_of(GstBuffer* frame) {
  const auto* meta = gst_buffer_get_reference_timestamp_meta(frame, ntp_reference());
  if (!meta) return std::nullopt;
  return static_cast<std::int64_t>(meta->timestamp / GST_USECOND) - ntp_epoch_us;
}

inline void add_sender_time(GstBuffer* writable, std::int64_t unix_us) {
  gst_buffer_add_reference_timestamp_meta(
      writable, ntp_reference(), static_cast<GstClockTime>(unix_us + ntp_epoch_us) * GST_USECOND,
      GST_CLOCK_TIME_NONE);
}

}  // namespace cammeta
