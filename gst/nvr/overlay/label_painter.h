// One line of plain text on a plate.
#pragma once

#include <pango/pangocairo.h>

#include <string>

#include "nvr/overlay/patch.h"
#include "nvr/overlay/style.h"

namespace cammeta::overlay {

enum class Tone : std::uint8_t { plain, calm, active, alert };

// A tab fits into the corner of an outline. A head and a tail join into one plate.
enum class Shape : std::uint8_t { whole, tab, head, tail };

struct Label {
  std::string text;
  Tone tone = Tone::plain;
  // The plate's top left corner, or its top right one. It is moved to stay in the picture.
  int x = 0;
  int y = 0;
  bool from_right = false;
  // Longer text ends in an ellipsis.
  int max_width = 0;
  Shape shape = Shape::whole;

  auto operator<=>(const Label&) const = default;
};

class LabelPainter {
 public:
  LabelPainter(const Area& picture, const Measures& measures);

  // One patch, or none where there is no room.
  Drawing paint(const Label& label);

 private:
  void trace_plate(cairo_t* cairo, const Area& plate, Shape shape) const;

  Area picture_;
  Measures measures_;
  ObjectPtr<PangoLayout> layout_;
};

}  // namespace cammeta::overlay
