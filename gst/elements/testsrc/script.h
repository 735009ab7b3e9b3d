// SPDX-License-Identifier: LGPL-2.1-or-later
// What happens in front of the simulated camera, and what the camera says about it.
#pragma once

#include <cstdint>
#include <optional>

#include "record/record.h"

namespace cammeta::testsrc {

// The scene and the motion windows share this space.
inline constexpr Rect window_space{0, 0, 320, 240};

struct SceneBox {
  double x;
  double y;
  double width;
  double height;
};

// One instant of the script. Both the picture and the record follow from it.
struct SceneState {
  std::optional<SceneBox> van;
  bool van_heads_left = false;
  bool door_open = false;
  bool lamp_on = false;
  bool lens_covered = false;
  bool signal_lost = false;
  // How far the camera has turned from home (0) to its second position (1).
  double turn = 0;
  bool turning = false;
};

SceneState scene_at(std::int64_t elapsed_ms);

// The camera's clock at stream time 0.
struct StartTime {
  std::int64_t unix_ms;
  std::int32_t utc_offset;
};

// Replaces `record`. A `frame_rate` of 0 is left out.
void describe_scene(std::int64_t elapsed_ms, const StartTime& start, double frame_rate,
                    Record& record);

// Adds the van to the record as an object, while it is in the picture.
void describe_objects(std::int64_t elapsed_ms, Record& record);

}  // namespace cammeta::testsrc
