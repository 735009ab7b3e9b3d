// SPDX-License-Identifier: LGPL-2.1-or-later
// Gives each frame of a track its place on the receiver's clock, and its UTC by the sender's.
#pragma once

#include <cstdint>
#include <optional>

#include "rtp/frame_assembler.h"
#include "rtp/rtcp.h"
#include "rtp/timeline.h"

namespace cammeta::rtp {

// Turns RTP timestamps, which wrap, into a time since the first of them.
class RtpClock {
 public:
  explicit RtpClock(int rate) : rate_(rate) {}

  std::int64_t advance_to(std::uint32_t timestamp);
  // The time of a timestamp near the latest. Nothing before the first.
  std::optional<std::int64_t> time_of(std::uint32_t timestamp) const;

 private:
  std::int64_t rate_;
  std::optional<std::uint32_t> latest_;
  std::int64_t ticks_ = 0;
};

struct FrameTimes {
  std::int64_t place_ns;
  // From the sender's reports, once one has come.
  std::optional<std::int64_t> unix_ns;
};

class TrackClock {
 public:
  TrackClock(int rate, std::int64_t earliest) : clock_(rate), timeline_(earliest) {}

  void note_report(const SenderReport& report) { report_ = report; }

  FrameTimes time_video(const Frame& frame);
  // Sound is kept beside its video, but never moves it. Nothing before the video's first frame.
  std::optional<std::int64_t> time_sound(const Frame& frame, const TrackClock& video);

 private:
  RtpClock clock_;
  Timeline timeline_;
  // It waits for the next frame, which shows whether its timestamp belongs to this stream.
  std::optional<SenderReport> report_;
  // UTC less the camera's repaired time.
  std::optional<std::int64_t> unix_lead_ns_;
};

}  // namespace cammeta::rtp
