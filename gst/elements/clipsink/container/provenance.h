// SPDX-License-Identifier: LGPL-2.1-or-later
// Tells from a file's first bytes whether a clip sink wrote it for a given camera, and finished it.
// Only such a file may be deleted to make room.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "bits/bytes.h"

namespace cammeta::clipsink {

enum class Provenance : std::uint8_t { foreign, unfinished, finished };

// How much of a file provenance_of() needs.
inline constexpr std::size_t provenance_head_size = 512;

// Names can be ambiguous: in {camera}%d.mp4, cam11.mp4 may be of cam or of cam1. So each file's
// header has this mark of its camera. It is empty for a camera with no id.
std::string camera_mark(const std::string& camera_id);

// A file with no mark can be of any camera.
Provenance provenance_of(Bytes head, const std::string& camera_id);

}  // namespace cammeta::clipsink
