// SPDX-License-Identifier: LGPL-2.1-or-later
// The codecs that the library tells apart.
#pragma once

#include <cstdint>

namespace cammeta {

enum class Codec : std::uint8_t { h264, h265, mpeg4, jpeg, h263, other_video, audio };

}  // namespace cammeta
