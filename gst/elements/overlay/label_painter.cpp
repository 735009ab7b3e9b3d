// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/overlay/label_painter.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace cammeta::overlay {
namespace {

// Pango would draw control characters as boxes.
std::string on_one_line(std::string text) {
  std::ranges::replace_if(
      text, [](char character) { return g_ascii_iscntrl(character); }, ' ');
  return text;
}

// Points become pixels at 96 dots an inch, which is Pango's default.
int size_in_pixels(const PangoFontDescription* font) {
  const double size = pango_units_to_double(pango_font_description_get_size(font));
  const bool is_pixels = pango_font_description_get_size_is_absolute(font);
  return static_cast<int>(std::lround(is_pixels ? size : size * 96 / 72));
}

ObjectPtr<PangoLayout> new_layout() {
  // The default font map belongs to one thread, and streaming threads come and go.
  const ObjectPtr<PangoFontMap> fonts(pango_cairo_font_map_new());
  const ObjectPtr<PangoContext> context(pango_font_map_create_context(fonts.get()));
  const Owned<cairo_font_options_t, cairo_font_options_destroy> options(
      cairo_font_options_create());
  cairo_font_options_set_antialias(options.get(), CAIRO_ANTIALIAS_GRAY);
  cairo_font_options_set_hint_style(options.get(), CAIRO_HINT_STYLE_SLIGHT);
  pango_cairo_context_set_font_options(context.get(), options.get());

  ObjectPtr<PangoLayout> layout(pango_layout_new(context.get()));
  pango_layout_set_single_paragraph_mode(layout.get(), TRUE);
  pango_layout_set_ellipsize(layout.get(), PANGO_ELLIPSIZE_END);

  // Digits of one width keep a running clock from jittering.
  const Owned<PangoAttrList, pango_attr_list_unref> attributes(pango_attr_list_new());
  pango_attr_list_insert(attributes.get(), pango_attr_font_features_new("tnum"));
  pango_layout_set_attributes(layout.get(), attributes.get());
  return layout;
}

struct RoundCorners {
  bool top_left;
  bool top_right;
  bool bottom_right;
  bool bottom_left;
};

RoundCorners round_corners_of(PlateShape shape) {
  switch (shape) {
    case PlateShape::tab:
      return {false, false, true, false};
    case PlateShape::flag:
      return {true, true, false, false};
    case PlateShape::left_half:
      return {true, false, false, true};
    case PlateShape::right_half:
      return {false, true, true, false};
    case PlateShape::rounded:
      break;
  }
  return {true, true, true, true};
}

void trace_plate(cairo_t* cairo, const Area& plate, PlateShape shape, double radius) {
  constexpr double quarter = std::numbers::pi / 2;
  int turns = 0;
  // `inward_x` and `inward_y` point from the corner to the centre of its arc.
  const auto corner = [&](bool is_round, int x, int y, int inward_x, int inward_y) {
    const double size = is_round ? radius : 0;
    cairo_arc(cairo, x + inward_x * size, y + inward_y * size, size, turns * quarter,
              (turns + 1) * quarter);
    ++turns;
  };
  const RoundCorners round = round_corners_of(shape);
  corner(round.bottom_right, plate.right, plate.bottom, -1, -1);
  corner(round.bottom_left, plate.left, plate.bottom, 1, -1);
  corner(round.top_left, plate.left, plate.top, 1, 1);
  corner(round.top_right, plate.right, plate.top, -1, 1);
}

}  // namespace

Font::Font(const std::string& name)
    : description_(pango_font_description_from_string(name.c_str())),
      pixels_(size_in_pixels(description_.get())) {
  // Pango's own fallback has serifs, which are hard to read in compressed video.
  if (!pango_font_description_get_family(description_.get())) {
    pango_font_description_set_family_static(description_.get(), "Sans");
  }
}

void Font::apply(PangoLayout* layout, int pixels) {
  pango_font_description_set_absolute_size(description_.get(), pixels * PANGO_SCALE);
  pango_layout_set_font_description(layout, description_.get());
}

LabelPainter::LabelPainter(int picture_width, const Measures& measures, Font font)
    : picture_width_(picture_width),
      measures_(measures),
      font_(std::move(font)),
      layout_(new_layout()) {}

Drawing LabelPainter::paint(const Label& label) {
  const TextSize& size = label.small ? measures_.small_text : measures_.text;
  const int left_padding = label.shape == PlateShape::right_half ? 0 : size.padding;
  const int padding = left_padding + (label.shape == PlateShape::left_half ? 0 : size.padding);
  const int room = (label.max_width > 0 ? label.max_width : picture_width_) - padding;
  if (label.text.empty() || room < size.font) return {};

  font_.apply(layout_.get(), size.font);
  pango_layout_set_width(layout_.get(), room * PANGO_SCALE);
  pango_layout_set_text(layout_.get(), on_one_line(label.text).c_str(), -1);
  PangoLayoutLine* line = pango_layout_get_line_readonly(layout_.get(), 0);
  PangoRectangle extents;
  pango_layout_line_get_pixel_extents(line, nullptr, &extents);

  int width = std::clamp(extents.width, 1, room) + padding;
  // Two halves that met inside a chroma sample would show a seam.
  if (label.shape == PlateShape::left_half) width += width % 2;
  const Area plate{0, 0, width, size.height};
  // Centres capitals and digits, which are nearly three quarters of the font's size.
  const double baseline = std::round((size.height + 0.73 * size.font) / 2);

  Drawing drawing;
  drawing.emplace_back(plate, [&](cairo_t* cairo) {
    trace_plate(cairo, plate, label.shape, size.font / 5.0);
    use_colour(cairo, label.colours.plate);
    cairo_fill(cairo);
    use_colour(cairo, label.colours.text);
    cairo_move_to(cairo, left_padding, baseline);
    pango_cairo_show_layout_line(cairo, line);
  });
  return drawing;
}

}  // namespace cammeta::overlay
