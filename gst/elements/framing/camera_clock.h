// SPDX-License-Identifier: LGPL-2.1-or-later
// Turns the camera's wall clock into timestamps that go on evenly when the clock is set, and that
// keep audio with video.
#pragma once

#include <gst/gst.h>

#include <array>
#include <cstdint>
#include <optional>

#include "vendors/vivotek/series6000/packet.h"

namespace cammeta {

// All times are in nanoseconds. Each medium has its own offset from the camera's clock, because the
// packets of audio and video show a change of that clock at different moments. The medium that sees
// the change second takes over the offset of the first.
class CameraClock {
 public:
  using Time = std::int64_t;

  struct Packet {
    vivotek::Medium medium;
    std::optional<Time> camera_time;
    // The running time at which a live source received it.
    std::optional<Time> arrival;
  };

  // The timestamp of a packet's first buffer.
  Time place(const Packet& packet);
  // The timestamp of a B-frame, which was captured shortly before the last packet that was placed.
  // Nothing if the packet's time does not fit that. It changes nothing, and needs no advance().
  std::optional<Time> place_earlier(const Packet& packet) const;
  // Call for each buffer that is then sent.
  void advance(vivotek::Medium medium, Time pts, std::optional<Time> duration);

  // The last step from packet to packet that was not the clock being set.
  std::optional<Time> usual_step(vivotek::Medium medium) const {
    return tracks_[index_of(medium)].usual_step;
  }

 private:
  struct Track {
    std::optional<Time> camera_time;  // of the last packet
    Time offset = 0;
    unsigned epoch = 0;  // which setting of the camera's clock the offset belongs to
    std::optional<Time> usual_step;
    std::optional<Time> last_pts;
    Time end = 0;  // of the last buffer
  };

  Time expected_pts(const Track& track, std::optional<Time> arrival) const;
  void choose_offset(Track& track, const Track& other, Time camera_time,
                     std::optional<Time> arrival);
  void follow_arrival(Time pts, Time arrival);

  std::array<Track, 2> tracks_;
  Time position_ = 0;
  std::optional<Time> window_start_;
  Time least_delay_ = 0;
};

}  // namespace cammeta
