// SPDX-License-Identifier: LGPL-2.1-or-later

#include "rtp/track_clock.h"

#include <cstdlib>
#include <utility>

namespace cammeta::rtp {
namespace {

constexpr std::int64_t second_ns = 1'000'000'000;
// A report that is further from the frames is about another stream, or is simply wrong.
constexpr std::int64_t furthest_report = 30 * second_ns;
constexpr std::int64_t most_sound_lead = second_ns;

}  // namespace

std::int64_t RtpClock::advance_to(std::uint32_t timestamp) {
  // A clock that keeps leaping would overflow. The timeline repairs the wrap like any other jump.
  constexpr std::int64_t most_seconds = std::int64_t{1} << 28;
  ticks_ += static_cast<std::int32_t>(timestamp - latest_.value_or(timestamp));
  ticks_ %= most_seconds * rate_;
  latest_ = timestamp;
  return *time_of(timestamp);
}

std::optional<std::int64_t> RtpClock::time_of(std::uint32_t timestamp) const {
  if (!latest_) return std::nullopt;
  const std::int64_t ticks = ticks_ + static_cast<std::int32_t>(timestamp - *latest_);
  return ticks / rate_ * second_ns + ticks % rate_ * second_ns / rate_;
}

FrameTimes TrackClock::time_video(const Frame& frame) {
  const std::int64_t stated = clock_.advance_to(frame.timestamp);
  FrameTimes times{
      timeline_.place(stated, static_cast<std::int64_t>(frame.arrival_ns), frame.may_be_reordered)};
  if (const auto report = std::exchange(report_, std::nullopt)) {
    const std::int64_t reported = *clock_.time_of(report->timestamp);
    if (std::abs(reported - stated) <= furthest_report) {
      unix_lead_ns_ = report->unix_ns - (reported + timeline_.repair());
    }
  }
  if (unix_lead_ns_) times.unix_ns = *unix_lead_ns_ + (stated + timeline_.repair());
  return times;
}

std::optional<std::int64_t> TrackClock::time_sound(const Frame& frame, const TrackClock& video) {
  if (!video.timeline_.offset()) return std::nullopt;
  const std::int64_t stated = clock_.advance_to(frame.timestamp);
  const std::int64_t now = static_cast<std::int64_t>(frame.arrival_ns) + video.timeline_.lead();
  const std::int64_t place = timeline_.place(stated, now, false);
  if (place - now <= most_sound_lead) return place;
  timeline_ = Timeline();
  return timeline_.place(stated, now, false);
}

}  // namespace cammeta::rtp
