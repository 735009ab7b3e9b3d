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
inline constexpr Colour light_colour = 0xFFFFFFFF;
inline constexpr Colour dark_colour = 0xFF101418;
inline constexpr Colour plate_colour = 0xC0101418;
inline constexpr Colour shadow_colour = 0x70000000;

inline void use_colour(cairo_t* cairo, Colour colour) {
  const auto part = [&](int shift) { return (colour >> shift & 0xFF) / 255.0; };
  cairo_set_source_rgba(cairo, part(16), part(8), part(0), part(24));
}

// In pixels.
struct Measures {
  Measures(int width, int height)
      : font(std::max(10, std::min(height, width * 3 / 4) / 36)),
        label_height((font * 3 / 2 + 1) / 2 * 2),
        padding(font * 2 / 5),
        gap(font / 3),
        margin(font / 2),
        calm_line(std::max(2, font / 7)),
        alert_line(std::max(3, 2 * font / 9)) {}

  int font;
  int label_height;
  int padding;  // beside a label's text
  int gap;      // between labels
  int margin;   // between labels and the edge of the picture
  int calm_line;
  int alert_line;
};

}  // namespace cammeta::overlay
