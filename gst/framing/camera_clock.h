// From the camera's wall clock to timestamps that never step back and keep audio with video.
#pragma once

#include <gst/gst.h>

#include <array>
#include <cstdint>
#include <optional>

#include "vivotek/series6000/packet.h"

namespace cammeta {

// All times are in nanoseconds. Each medium has its own offset from the camera's clock, since their
// packets cross a step of that clock at different moments; the later one adopts the other's.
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
