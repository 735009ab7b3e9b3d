#include "nvr/overlay/display.h"

namespace cammeta::overlay {
namespace {

// Outlines stop at this many times the picture's area, which only a tangle of polygons reaches.
constexpr int max_outline_coverage = 4;

std::int64_t pixels_in(const Area& area) { return std::int64_t{area.width()} * area.height(); }

bool is_alert(const PlacedWindow& window) { return window.alert == true; }

}  // namespace

Display::Display(int width, int height)
    : picture_{0, 0, width, height},
      measures_(width, height),
      painter_(picture_, measures_),
      outlines_(pixels_in(picture_) / 8),
      labels_(pixels_in(picture_) / 4) {}

Area Display::add(const Label& label) {
  if (label.text.empty()) return {};
  Drawing& drawing = labels_.get(label, [&](const Label& key) { return painter_.paint(key); });
  if (drawing.empty()) return {};
  patches_.push_back(&drawing.front());
  return drawing.front().area;
}

void Display::add_outline(const PlacedWindow& window) {
  if (outlines_.pixels_in_use() > max_outline_coverage * pixels_in(picture_)) return;
  const auto paint = [&](const Outline& key) { return paint_outline(key, picture_, measures_); };
  for (Patch& patch : outlines_.get({window.bounds, window.corners, is_alert(window)}, paint)) {
    patches_.push_back(&patch);
  }
}

void Display::add_window_label(const PlacedWindow& window, int highest) {
  const Area visible = window.bounds.within(picture_);
  const int height = measures_.label_height;
  Label label{.text = window_text(window),
              .tone = is_alert(window) ? Tone::alert : Tone::calm,
              .x = visible.left,
              .y = visible.top,
              .max_width = picture_.width()};
  if (!window.corners.empty()) {
    // The corner of a polygon's bounds may be far from the polygon.
    const Position peak = std::ranges::min(window.corners, {}, &Position::y);
    label.x = static_cast<int>(std::clamp<double>(peak.x, visible.left, visible.right));
    label.y -= height;
  } else if (visible.height() < 3 * height || visible.width() < 4 * height) {
    label.y -= height;
  } else {
    const int line = is_alert(window) ? measures_.alert_line : measures_.calm_line;
    label.x += line;
    label.y += line;
    label.shape = Shape::tab;
  }
  label.y = std::max(label.y, highest);
  add(label);
}

void Display::add_header(const ClockText& clock, std::string_view text) {
  const Area page = picture_.grown(-measures_.margin);
  // In two parts, so that only the milliseconds are painted for each frame.
  int x = page.left;
  for (const auto& [part, shape] :
       {std::pair{clock.seconds, Shape::head}, {clock.rest, Shape::tail}}) {
    x += add({.text = part, .x = x, .y = page.top, .max_width = page.right - x, .shape = shape})
             .width();
  }
  add({.text = std::string(text),
       .x = page.right,
       .y = page.top,
       .from_right = true,
       .max_width = page.right - x - measures_.gap});
}

void Display::add_footer(const Record& record, bool motion_is_drawn) {
  const Area page = picture_.grown(-measures_.margin);
  int y = page.bottom - measures_.label_height;

  Label position = position_badge(record);
  position.x = page.right;
  position.y = y;
  position.from_right = true;
  position.max_width = page.width();
  int row_end = page.right - add(position).width() - measures_.gap;

  int x = page.left;
  for (Label& badge : badges(record, motion_is_drawn)) {
    badge.x = x;
    badge.y = y;
    badge.max_width = page.width();
    const int width = add(badge).width();
    if (width > 0 && x + width > row_end) {
      patches_.pop_back();
      badge.x = page.left;
      badge.y = y -= measures_.label_height + measures_.gap;
      row_end = page.right;
      add(badge);
    }
    x = badge.x + width + measures_.gap;
  }
}

std::span<Patch* const> Display::show(const Record& record, std::span<const PlacedWindow> windows,
                                      const Parts& parts) {
  patches_.clear();
  outlines_.start_frame();
  labels_.start_frame();

  const ClockText clock = parts.clock ? clock_text(record) : ClockText{};
  const std::string_view text = parts.text ? record.get(fields::text).value_or("") : "";
  const bool has_header = !clock.seconds.empty() || !text.empty();
  const int below_header = measures_.margin + measures_.label_height + measures_.gap;

  if (!parts.windows) windows = {};
  // Alerts go on top.
  for (const bool alerts : {false, true}) {
    for (const PlacedWindow& window : windows) {
      if (is_alert(window) != alerts) continue;
      add_outline(window);
      if (parts.labels) add_window_label(window, has_header ? below_header : 0);
    }
  }
  add_header(clock, text);
  if (parts.badges) add_footer(record, std::ranges::any_of(windows, is_alert));
  return patches_;
}

}  // namespace cammeta::overlay
