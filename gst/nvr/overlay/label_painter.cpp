#include "nvr/overlay/label_painter.h"

#include <cmath>
#include <numbers>

namespace cammeta::overlay {
namespace {

struct Colours {
  Colour plate;
  Colour text;
};

Colours colours_of(Tone tone) {
  switch (tone) {
    case Tone::calm:
      return {plate_colour, calm_colour};
    case Tone::active:
      return {calm_colour, dark_colour};
    case Tone::alert:
      return {alert_colour, dark_colour};
    case Tone::plain:
      break;
  }
  return {plate_colour, light_colour};
}

// Pango would draw control characters as boxes.
std::string on_one_line(std::string text) {
  std::ranges::replace_if(
      text, [](char character) { return g_ascii_iscntrl(character); }, ' ');
  return text;
}

ObjectPtr<PangoLayout> new_layout(int font_size) {
  // The default font map belongs to one thread, and streaming threads come and go.
  const ObjectPtr<PangoFontMap> fonts(pango_cairo_font_map_new());
  const ObjectPtr<PangoContext> context(pango_font_map_create_context(fonts.get()));
  const Owned<cairo_font_options_t, cairo_font_options_destroy> options(
      cairo_font_options_create());
  cairo_font_options_set_antialias(options.get(), CAIRO_ANTIALIAS_GRAY);
  cairo_font_options_set_hint_style(options.get(), CAIRO_HINT_STYLE_SLIGHT);
  pango_cairo_context_set_font_options(context.get(), options.get());

  ObjectPtr<PangoLayout> layout(pango_layout_new(context.get()));
  const Owned<PangoFontDescription, pango_font_description_free> font(
      pango_font_description_from_string("Sans Bold"));
  pango_font_description_set_absolute_size(font.get(), font_size * PANGO_SCALE);
  pango_layout_set_font_description(layout.get(), font.get());
  pango_layout_set_single_paragraph_mode(layout.get(), TRUE);
  pango_layout_set_ellipsize(layout.get(), PANGO_ELLIPSIZE_END);

  // Digits of one width keep a running clock still.
  const Owned<PangoAttrList, pango_attr_list_unref> attributes(pango_attr_list_new());
  pango_attr_list_insert(attributes.get(), pango_attr_font_features_new("tnum"));
  pango_layout_set_attributes(layout.get(), attributes.get());
  return layout;
}

}  // namespace

LabelPainter::LabelPainter(const Area& picture, const Measures& measures)
    : picture_(picture), measures_(measures), layout_(new_layout(measures.font)) {}

void LabelPainter::trace_plate(cairo_t* cairo, const Area& plate, Shape shape) const {
  constexpr double quarter = std::numbers::pi / 2;
  const double radius = measures_.font / 5.0;
  const double left = shape == Shape::whole || shape == Shape::head ? radius : 0;
  const double top_right = shape == Shape::whole || shape == Shape::tail ? radius : 0;
  const double bottom_right = shape == Shape::head ? 0 : radius;
  const auto corner = [&](double x, double y, double size, int turns) {
    cairo_arc(cairo, x, y, size, turns * quarter, (turns + 1) * quarter);
  };
  corner(plate.right - bottom_right, plate.bottom - bottom_right, bottom_right, 0);
  corner(plate.left + left, plate.bottom - left, left, 1);
  corner(plate.left + left, plate.top + left, left, 2);
  corner(plate.right - top_right, plate.top + top_right, top_right, 3);
}

Drawing LabelPainter::paint(const Label& label) {
  const int height = measures_.label_height;
  const int left_padding = label.shape == Shape::tail ? 0 : measures_.padding;
  const int padding = left_padding + (label.shape == Shape::head ? 0 : measures_.padding);
  const int room = std::min(label.max_width, picture_.width()) - padding;
  if (room < measures_.font || height > picture_.height()) return {};

  pango_layout_set_width(layout_.get(), room * PANGO_SCALE);
  pango_layout_set_text(layout_.get(), on_one_line(label.text).c_str(), -1);
  PangoLayoutLine* line = pango_layout_get_line_readonly(layout_.get(), 0);
  PangoRectangle extents;
  pango_layout_line_get_pixel_extents(line, nullptr, &extents);

  int width = std::clamp(extents.width, 1, room) + padding;
  // A joint inside a chroma sample would show as a seam.
  if (label.shape == Shape::head && extents.width < room) width += (label.x + width) % 2;
  const int left = std::clamp(label.x - (label.from_right ? width : 0), 0, picture_.right - width);
  const int top = std::clamp(label.y, 0, picture_.bottom - height);
  const Area plate{left, top, left + width, top + height};
  // Centres capitals and digits, which are nearly three quarters of the font's size.
  const double baseline = std::round(top + (height + 0.73 * measures_.font) / 2);

  Drawing drawing;
  drawing.emplace_back(plate, [&](cairo_t* cairo) {
    const Colours colours = colours_of(label.tone);
    trace_plate(cairo, plate, label.shape);
    use_colour(cairo, colours.plate);
    cairo_fill(cairo);
    use_colour(cairo, colours.text);
    cairo_move_to(cairo, left + left_padding, baseline);
    pango_cairo_show_layout_line(cairo, line);
  });
  return drawing;
}

}  // namespace cammeta::overlay
