// SPDX-License-Identifier: LGPL-2.1-or-later
// The one policy for a microphone that falls silent: live video waits for its sound for a fixed
// time, and then goes on without it.
#pragma once

#include <chrono>

namespace cammeta {

// Sound that is this much later than its video counts as missing. cammetasrc then sends gap events
// in its place, and the gate and the clip sink stop waiting for it.
inline constexpr std::chrono::milliseconds longest_sound_delay{500};

// A muxer or a player takes no new pad once it has started, so cammetasrc waits this long for a
// camera's first sound before it gives up on its `audio` pad.
inline constexpr std::chrono::seconds longest_wait_for_first_sound{2};

}  // namespace cammeta
