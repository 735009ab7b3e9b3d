// SPDX-License-Identifier: LGPL-2.1-or-later
// Paints a label: one line of plain text on a plate.
#pragma once

#include <pango/pangocairo.h>

#include <cstdint>
#include <string>

#include "elements/overlay/patch.h"
#include "elements/overlay/style.h"

namespace cammeta::overlay {

struct LabelColours {
  Colour plate = plate_colour;
  Colour text = light_colour;

  static constexpr LabelColours filled_with(Colour colour) { return {colour, dark_colour}; }

  auto operator<=>(const LabelColours&) const = default;
};

// Which corners of the plate are round.
enum class PlateShape : std::uint8_t {
  rounded,
  tab,        // fits into the top left corner of an outline
  flag,       // stands on top of an outline
  left_half,  // joins a right half into one plate
  right_half,
};

struct Label {
  std::string text;
  LabelColours colours = {};
  PlateShape shape = PlateShape::rounded;
  bool small = false;
  // Longer text ends in an ellipsis. With 0, the limit is the picture's width.
  int max_width = 0;

  auto operator<=>(const Label&) const = default;
};

// A font as the user names it, in Pango's syntax.
class Font {
 public:
  static constexpr const char* default_name = "Sans Bold";

  explicit Font(const std::string& name);

  // 0 where the name gives no size.
  int pixels() const { return pixels_; }
  void apply(PangoLayout* layout, int pixels);

 private:
  Owned<PangoFontDescription, pango_font_description_free> description_;
  int pixels_;
};

class LabelPainter {
 public:
  LabelPainter(int picture_width, const Measures& measures, Font font);

  // One patch with its top left corner at 0, 0, or none where the text has no room.
  Drawing paint(const Label& label);

 private:
  int picture_width_;
  Measures measures_;
  Font font_;
  ObjectPtr<PangoLayout> layout_;
};

}  // namespace cammeta::overlay
