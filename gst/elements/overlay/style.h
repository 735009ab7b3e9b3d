// SPDX-License-Identifier: LGPL-2.1-or-later
// The overlay's colours, and its measures at a picture size.
#pragma once

#include <cairo.h>

#include <algorithm>
#include <cstdint>

namespace cammeta::overlay {

// 0xAARRGGBB
using Colour = std::uint32_t;

// Blue and orange stay apart in every kind of colour blindness. Alerts are also drawn thicker and
// filled, so that they stand out with no colour at all.
inline constexpr Colour calm_colour = 0xFF56B4E9;
inline constexpr Colour alert_colour = 0xFFFF9500;
// Objects differ from windows in shape as well. Their colours tell the kinds apart where a crowd
// leaves no room for labels.
inline constexpr Colour people_colour = 0xFF4ADE9B;
inline constexpr Colour traffic_colour = 0xFFE59BFF;
inline constexpr Colour other_object_colour = 0xFFF5EE7A;

inline constexpr Colour light_colour = 0xFFFFFFFF;
inline constexpr Colour dark_colour = 0xFF101418;
inline constexpr Colour plate_colour = 0xC0101418;
inline constexpr Colour shadow_colour = 0x70000000;

inline void use_colour(cairo_t* cairo, Colour colour) {
  const auto part = [&](int shift) { return (colour >> shift & 0xFF) / 255.0; };
  cairo_set_source_rgba(cairo, part(16), part(8), part(0), part(24));
}

// The measures of a label, in pixels.
struct TextSize {
  explicit TextSize(int font_pixels)
      : font(font_pixels), height((font * 3 / 2 + 1) / 2 * 2), padding(font * 2 / 5) {}

  int font;
  int height;
  int padding;  // on each side of the text
};

// In pixels.
struct Measures {
  // With a `font` of 0, the size of the text follows that of the picture. A size that the user
  // asked for is limited to what leaves room for the picture.
  Measures(int width, int height, int font)
      : unit(std::max(smallest_font, std::min(height, width * 3 / 4) / 36)),
        text(font == 0 ? unit : std::clamp(font, 6, std::max(unit, height / 8))),
        small_text(std::max(std::min(smallest_font, text.font), (text.font + 7) / 2)),
        gap(text.font / 3),
        margin(unit / 2),
        calm_line(std::max(2, unit / 7)),
        alert_line(std::max(3, 2 * unit / 9)),
        object_line((unit + 17) / 16),
        object_corner_line(object_line + unit / 10) {}

  static constexpr int smallest_font = 10;

  int unit;  // the font size that suits the picture
  TextSize text;
  TextSize small_text;  // for objects, of which there can be many
  int gap;              // between labels
  int margin;           // between labels and the edge of the picture
  int calm_line;
  int alert_line;
  int object_line;
  int object_corner_line;
};

}  // namespace cammeta::overlay
