// SPDX-License-Identifier: LGPL-2.1-or-later
// A rectangle of a picture's pixels.
#pragma once

#include <algorithm>
#include <compare>
#include <cstdint>

namespace cammeta {

// Pixels from `left` and `top` up to, but not including, `right` and `bottom`.
struct Area {
  int left = 0;
  int top = 0;
  int right = 0;
  int bottom = 0;

  int width() const { return right - left; }
  int height() const { return bottom - top; }
  std::int64_t pixels() const { return std::int64_t{width()} * height(); }
  bool empty() const { return right <= left || bottom <= top; }
  Area within(const Area& other) const {
    return {std::max(left, other.left), std::max(top, other.top), std::min(right, other.right),
            std::min(bottom, other.bottom)};
  }
  Area grown(int by) const { return {left - by, top - by, right + by, bottom + by}; }
  // The same size, with the top left corner at x, y.
  Area at(int x, int y) const { return {x, y, x + width(), y + height()}; }

  auto operator<=>(const Area&) const = default;
};

}  // namespace cammeta
