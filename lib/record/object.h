// SPDX-License-Identifier: LGPL-2.1-or-later
// Something that the camera has detected in the picture.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace cammeta {

// Positions and confidences are held in ten-thousandths. That is finer than a pixel of an 8K
// picture, and it lets a stored record come back exactly as it was.
inline constexpr std::uint16_t fraction_scale = 10000;

// Values outside 0 to 1 are clamped, and NaN becomes 0.
constexpr std::uint16_t to_ten_thousandths(double fraction) {
  if (!(fraction > 0)) return 0;
  if (fraction >= 1) return fraction_scale;
  return static_cast<std::uint16_t>((static_cast<unsigned>(fraction * 2 * fraction_scale) + 1) / 2);
}

constexpr double to_fraction(std::uint16_t ten_thousandths) {
  return static_cast<double>(ten_thousandths) / fraction_scale;
}

// A part of the picture, measured from its top left corner in ten-thousandths of its size.
struct Box {
  std::uint16_t x = 0;
  std::uint16_t y = 0;
  std::uint16_t width = 0;
  std::uint16_t height = 0;

  bool operator==(const Box&) const = default;
};

struct Object {
  std::uint32_t id = 0;
  // One of `known_classes`, the camera's own word in lower case, or empty if it gave none.
  std::string class_name;
  std::optional<std::uint16_t> confidence;
  std::optional<Box> box;

  bool operator==(const Object&) const = default;
};

// Recordings store a class as its index in this list, so the order never changes.
inline constexpr std::string_view known_classes[] = {"person", "face",  "vehicle",
                                                     "bike",   "plate", "animal"};

}  // namespace cammeta
