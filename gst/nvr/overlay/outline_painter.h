// A window's outline, as thin patches that leave its inside alone.
#pragma once

#include "nvr/overlay/patch.h"
#include "nvr/overlay/style.h"

namespace cammeta::overlay {

struct Outline {
  Area bounds;
  std::vector<Position> corners;  // of a polygon
  bool alert = false;

  auto operator<=>(const Outline&) const = default;
};

Drawing paint_outline(const Outline& outline, const Area& picture, const Measures& measures);

}  // namespace cammeta::overlay
