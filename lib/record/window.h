// SPDX-License-Identifier: LGPL-2.1-or-later
// A motion window, in window space.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "record/limits.h"

namespace cammeta {

struct Rect {
  std::uint32_t x = 0;
  std::uint32_t y = 0;
  std::uint32_t width = 0;
  std::uint32_t height = 0;

  bool operator==(const Rect&) const = default;
};

struct Point {
  std::uint16_t x;
  std::uint16_t y;

  bool operator==(const Point&) const = default;
};

// Holds its corners inline, so that reading a window never allocates.
class Polygon {
 public:
  // False when the polygon is full.
  bool add(Point corner) {
    if (count_ == corners_.size()) return false;
    corners_[count_++] = corner;
    return true;
  }

  bool empty() const { return count_ == 0; }
  std::span<const Point> corners() const { return {corners_.data(), count_}; }

  // The polygon must not be empty.
  Rect bounds() const {
    const auto [left, right] = std::ranges::minmax(corners(), {}, &Point::x);
    const auto [top, bottom] = std::ranges::minmax(corners(), {}, &Point::y);
    return {left.x, top.y, static_cast<std::uint32_t>(right.x - left.x),
            static_cast<std::uint32_t>(bottom.y - top.y)};
  }

  bool operator==(const Polygon& other) const {
    return std::ranges::equal(corners(), other.corners());
  }

 private:
  std::array<Point, limits::polygon_corners> corners_{};
  std::uint8_t count_ = 0;
};

struct Window {
  std::uint32_t id = 0;
  std::optional<bool> alert;
  std::optional<std::uint8_t> level;
  std::optional<Rect> rect;  // of a polygon: its bounds
  Polygon polygon;

  bool operator==(const Window&) const = default;
};

}  // namespace cammeta
