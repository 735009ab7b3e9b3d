// SPDX-License-Identifier: LGPL-2.1-or-later
// When a frame's slices are lost, rtph264depay and rtph265depay put its SEI in front of the next
// picture. If that picture's own SEI is lost too, only the camera's clock shows the mix-up.
#pragma once

#include <gst/gst.h>

#include <cstdlib>
#include <optional>

#include "record/clock.h"

namespace cammeta {

class OrphanDetector {
 public:
  // Call for each record with the picture that it came in. Returns true if data was lost just
  // before the picture, the camera's clock has so far kept step with the timestamps, and it now
  // places the record inside the gap.
  bool is_orphan(const Record& record, const GstBuffer* picture) {
    const std::optional<ClockSample> sample = read_clock(record, picture);
    if (sample && last_ && sample->is_ticks == last_->is_ticks) {
      const auto stream_gap = static_cast<std::int64_t>(sample->pts_us - last_->pts_us);
      const std::int64_t clock_gap = clock_gap_us(*last_, *sample, stream_gap);
      const bool lies_in_gap = clock_gap > 0 && clock_gap < stream_gap - tolerance_us;
      if (in_step_ && lies_in_gap && GST_BUFFER_IS_DISCONT(picture)) return true;
      in_step_ = std::abs(stream_gap - clock_gap) <= tolerance_us;
    }
    last_ = sample;
    return false;
  }

 private:
  // This is more than the hundredth of a second that the coarsest clock counts, and less than a
  // frame.
  static constexpr std::int64_t tolerance_us = 15'000;

  struct ClockSample {
    std::uint64_t pts_us;
    std::int64_t clock;
    bool is_ticks;
  };

  static std::optional<ClockSample> read_clock(const Record& record, const GstBuffer* picture) {
    const auto time = record.counts_whole_seconds() ? std::nullopt : wall_clock(record);
    const auto ticks = record.get(fields::ticks);
    if (!GST_BUFFER_PTS_IS_VALID(picture) || (!time && !ticks)) return std::nullopt;
    return ClockSample{GST_BUFFER_PTS(picture) / GST_USECOND, time ? *time : *ticks, !time};
  }

  // Ticks wrap around, and run at 1 kHz or at 90 kHz.
  static std::int64_t clock_gap_us(const ClockSample& from, const ClockSample& to,
                                   std::int64_t stream_gap) {
    const std::int64_t gap = to.clock - from.clock;
    if (!to.is_ticks) return gap;
    const std::int64_t slow = static_cast<std::int32_t>(gap) * us_per_ms;
    return std::abs(slow) > 2 * std::abs(stream_gap) ? slow / 90 : slow;
  }

  std::optional<ClockSample> last_;
  bool in_step_ = true;
};

}  // namespace cammeta
