// SPDX-License-Identifier: LGPL-2.1-or-later
// Decodes a few frames, and gives some of them as JPEG pictures with the overlay drawn on them.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <span>
#include <string>

#include "tools/dump/handover/gop.h"

namespace cammeta::dump {

struct PaintedPictures {
  // By the `pts` of their frames.
  std::map<std::int64_t, ByteVector> jpegs;
  // Why some are missing, if that is known.
  std::string problem;
};

// `frames` start with a key frame. `wanted` holds the `pts` of some of them.
PaintedPictures paint_pictures(std::span<const CodedFrame* const> frames,
                               const std::set<std::int64_t>& wanted);

// Says which element is missing for this, or nothing.
std::string check_painter();

}  // namespace cammeta::dump
