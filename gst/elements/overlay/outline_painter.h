// SPDX-License-Identifier: LGPL-2.1-or-later
// Paints the outline of a window or an object, as thin patches that leave its inside alone.
#pragma once

#include <vector>

#include "elements/overlay/patch.h"
#include "elements/overlay/style.h"

namespace cammeta::overlay {

struct Pen {
  Colour colour;
  int width;

  auto operator<=>(const Pen&) const = default;
};

struct Outline {
  Area bounds;
  std::vector<Position> corners;  // of a polygon
  Pen pen;
  // A rectangle's line can be thicker near its corners, which marks an object.
  int bracket_width = 0;
  int bracket_length = 0;

  auto operator<=>(const Outline&) const = default;
};

Drawing paint_outline(const Outline& outline, const Area& picture);

}  // namespace cammeta::overlay
