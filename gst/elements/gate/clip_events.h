// SPDX-License-Identifier: LGPL-2.1-or-later
// The serialized events from the gate to the clip sink. Two bracket each clip on every source pad.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>
#include <string>

#include "elements/gate/running_time.h"
#include "support/owners.h"

namespace cammeta::gate {

inline constexpr const char* clip_start_event = "cammeta-clip-start";
inline constexpr const char* clip_end_event = "cammeta-clip-end";
// Names the camera from its first frame on, so that the sink can delete that camera's old files
// while the gate stays closed. It is sent on the video's pad only.
inline constexpr const char* camera_event = "cammeta-camera";

struct ClipStart {
  // Each gate counts its clips from 0.
  guint64 number = 0;
  // Rises over all gates of the process, so it also orders the clips of a gate that was replaced.
  guint64 serial = 0;
  // The running time of the first frame, and how long the gate held that frame back.
  Time time = 0;
  Time age = 0;
  // The time of the first frame, in microseconds of UTC.
  std::optional<std::int64_t> unix_us;
  std::string camera_id;
  std::string trigger;
};

EventPtr new_clip_start_event(const ClipStart& start);
EventPtr new_clip_end_event(const ClipStart& start);
// Nothing for any other event.
std::optional<ClipStart> parse_clip_start(GstEvent* event);

EventPtr new_camera_event(const std::string& camera_id);
// The camera's id, which may be empty. Nothing for any other event.
std::optional<std::string> parse_camera(GstEvent* event);

}  // namespace cammeta::gate
