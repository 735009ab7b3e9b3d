// What happens in front of the simulated camera, and what the camera says about it.
#pragma once

#include <cstdint>
#include <optional>

#include "record/record.h"

namespace cammeta::testsrc {

// The scene and the motion windows share this space.
inline constexpr Rect window_space{0, 0, 320, 240};

struct Box {
  double x;
  double y;
  double width;
  double height;
};

// One instant of the script. Both the picture and the record follow from it.
struct Moment {
  std::optional<Box> van;
  bool van_heads_left = false;
  bool door_open = false;
  bool lamp_on = false;
  bool lens_covered = false;
  bool signal_lost = false;
  // How far the camera has turned from home (0) to its second position (1).
  double turn = 0;
  bool turning = false;
};

Moment moment_at(std::int64_t elapsed_ms);

// The camera's clock at stream time 0.
struct Epoch {
  std::int64_t unix_ms;
  std::int32_t utc_offset;
};

// Replaces `record`. A `frame_rate` of 0 is left out.
void describe(std::int64_t elapsed_ms, const Epoch& epoch, double frame_rate, Record& record);

}  // namespace cammeta::testsrc
