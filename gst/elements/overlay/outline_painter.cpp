// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/overlay/outline_painter.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>

namespace cammeta::overlay {
namespace {

// A dark pixel beside the line keeps it visible on a background of its own colour.
constexpr int shadow = 1;

struct Edge {
  Position from;
  Position to;
};

// The part of the edge that lies in the area.
std::optional<Edge> clip(const Edge& edge, const Area& area) {
  double enter = 0;
  double leave = 1;
  const auto limit = [&](double from, double to, int low, int high) {
    if (from == to) return from >= low && from <= high;
    const double at_low = (low - from) / (to - from);
    const double at_high = (high - from) / (to - from);
    enter = std::max(enter, std::min(at_low, at_high));
    leave = std::min(leave, std::max(at_low, at_high));
    return enter <= leave;
  };
  if (!limit(edge.from.x, edge.to.x, area.left, area.right) ||
      !limit(edge.from.y, edge.to.y, area.top, area.bottom)) {
    return std::nullopt;
  }
  const auto at = [&](double share) {
    return Position{std::lerp(edge.from.x, edge.to.x, share),
                    std::lerp(edge.from.y, edge.to.y, share)};
  };
  return Edge{at(enter), at(leave)};
}

Area bounds_of(const Edge& edge) {
  const auto [left, right] = std::minmax(edge.from.x, edge.to.x);
  const auto [top, bottom] = std::minmax(edge.from.y, edge.to.y);
  return {static_cast<int>(std::floor(left)), static_cast<int>(std::floor(top)),
          static_cast<int>(std::ceil(right)), static_cast<int>(std::ceil(bottom))};
}

// Areas that hold all of the band's pixels within `reach` of an edge, and do not overlap.
std::vector<Area> cover(std::span<const Edge> edges, const Area& band, int reach) {
  std::vector<Area> pieces;
  for (const Edge& edge : edges) {
    const auto part = clip(edge, band.grown(reach));
    const Area piece = part ? bounds_of(*part).grown(reach).within(band) : Area{};
    if (!piece.empty()) pieces.push_back(piece);
  }
  std::ranges::sort(pieces, {}, &Area::left);

  std::vector<Area> joined;
  for (const Area& piece : pieces) {
    if (joined.empty() || joined.back().right < piece.left) {
      joined.push_back(piece);
    } else {
      Area& last = joined.back();
      last = {last.left, std::min(last.top, piece.top), std::max(last.right, piece.right),
              std::max(last.bottom, piece.bottom)};
    }
  }
  return joined;
}

// The picture is cut into bands, and only the parts of a band that an edge crosses become patches.
Drawing paint_polygon(std::span<const Position> corners, const Pen& pen, const Area& picture) {
  const int band_height = std::max(16, picture.height() / 48 * 2);
  const int reach = pen.width / 2 + shadow + 1;
  // Cairo's coordinates overflow long before a window's do.
  std::vector<Edge> edges;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const Edge whole{corners[i], corners[(i + 1) % corners.size()]};
    if (const auto edge = clip(whole, picture.grown(reach))) edges.push_back(*edge);
  }
  const auto stroke = [&](cairo_t* cairo) {
    for (const Edge& edge : edges) {
      cairo_move_to(cairo, edge.from.x, edge.from.y);
      cairo_line_to(cairo, edge.to.x, edge.to.y);
    }
    cairo_set_line_cap(cairo, CAIRO_LINE_CAP_ROUND);
    for (const Pen& pass : {Pen{shadow_colour, pen.width + 2 * shadow}, pen}) {
      use_colour(cairo, pass.colour);
      cairo_set_line_width(cairo, pass.width);
      cairo_stroke_preserve(cairo);
    }
  };

  Drawing drawing;
  for (int top = 0; top < picture.bottom; top += band_height) {
    const Area band = Area{0, top, picture.right, top + band_height}.within(picture);
    for (const Area& piece : cover(edges, band, reach)) drawing.emplace_back(piece, stroke);
  }
  return drawing;
}

// A line just inside `bounds`, with its shadow and nothing within, as far as it lies in `part`.
void add_frame(std::vector<Fill>& fills, const Area& bounds, const Pen& pen, const Area& part) {
  fills.push_back({bounds.within(part), pen.colour});
  fills.push_back({bounds.grown(-pen.width).within(part), shadow_colour});
  fills.push_back({bounds.grown(-pen.width - shadow).within(part), 0});
}

// The line lies just inside the bounds, on whole pixels.
Drawing paint_rectangle(const Outline& outline, const Area& picture) {
  const bool has_brackets =
      outline.bracket_width > 0 && outline.bracket_length >= 2 * outline.bracket_width;
  const int depth = (has_brackets ? outline.bracket_width : outline.pen.width) + shadow;
  const Area outer = outline.bounds.within(picture.grown(depth));
  const Area hole = outer.grown(-depth);

  std::vector<Fill> fills;
  add_frame(fills, outer, outline.pen, outer);
  if (has_brackets) {
    const int length = outline.bracket_length;
    for (const int x : {outer.left, outer.right - length}) {
      for (const int y : {outer.top, outer.bottom - length}) {
        add_frame(fills, outer, {outline.pen.colour, outline.bracket_width},
                  {x, y, x + length, y + length});
      }
    }
  }

  std::vector<Area> strips{outer};
  if (!hole.empty()) {
    strips = {{outer.left, outer.top, outer.right, hole.top},
              {outer.left, hole.top, hole.left, hole.bottom},
              {hole.right, hole.top, outer.right, hole.bottom},
              {outer.left, hole.bottom, outer.right, outer.bottom}};
  }
  Drawing drawing;
  for (const Area& strip : strips) {
    if (!strip.within(picture).empty()) drawing.emplace_back(strip.within(picture), fills);
  }
  return drawing;
}

}  // namespace

Drawing paint_outline(const Outline& outline, const Area& picture) {
  if (outline.corners.size() < 3) return paint_rectangle(outline, picture);
  return paint_polygon(outline.corners, outline.pen, picture);
}

}  // namespace cammeta::overlay
