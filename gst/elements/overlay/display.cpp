// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/overlay/display.h"

#include <algorithm>
#include <string>
#include <utility>

#include "elements/overlay/wording.h"

namespace cammeta::overlay {
namespace {

// Outlines stop at this many times the picture's area, which only a tangle of polygons reaches.
constexpr int max_outline_coverage = 4;
// The labels of windows and objects cover at most this much of the picture.
constexpr int max_label_percent = 11;
constexpr std::size_t crowd_size = 8;

bool is_alert(const PlacedWindow& window) { return window.alert == true; }

Colour colour_of(const Object& object) {
  const std::string_view name = object.class_name;
  if (name == "person" || name == "face") return people_colour;
  if (name == "vehicle" || name == "bike" || name == "plate") return traffic_colour;
  return other_object_colour;
}

// Whether the picture holds so many columns and rows of the smallest readable text.
bool holds(const Area& picture, int columns, int rows) {
  const TextSize text(Measures::smallest_font);
  return picture.width() >= columns * text.font && picture.height() >= rows * text.height;
}

}  // namespace

Display::Display(int width, int height, Font font)
    : picture_{0, 0, width, height},
      measures_(width, height, font.pixels()),
      has_room_for_text_(holds(picture_, 12, 5)),
      has_room_for_details_(holds(picture_, 20, 9)),
      outlines_(picture_.pixels() / 8),
      labels_(picture_, measures_, std::move(font)) {}

void Display::add_outline(const Outline& outline) {
  if (outlines_.pixels_in_use() > max_outline_coverage * picture_.pixels()) return;
  for (Patch& patch : outlines_.get(outline, [&] { return paint_outline(outline, picture_); })) {
    patches_.push_back(&patch);
  }
}

// Calm windows go at the bottom, alerts over them, and objects on top.
void Display::add_outlines(std::span<const PlacedWindow> windows,
                           std::span<const PlacedObject> objects) {
  for (const bool alerts : {false, true}) {
    const Pen pen =
        alerts ? Pen{alert_colour, measures_.alert_line} : Pen{calm_colour, measures_.calm_line};
    for (const PlacedWindow& window : windows) {
      if (is_alert(window) == alerts) add_outline({window.bounds, window.corners, pen});
    }
  }
  for (const PlacedObject& placed : objects) {
    const Area& box = placed.bounds;
    const int shorter_side = std::min(box.width(), box.height());
    add_outline({.bounds = box,
                 .pen = {colour_of(*placed.object), measures_.object_line},
                 .bracket_width = measures_.object_corner_line,
                 .bracket_length = std::min(measures_.unit, shorter_side / 3)});
  }
}

void Display::add_captions(const CameraState& camera, const DisplayOptions& options,
                           bool motion_is_drawn) {
  const Record& record = camera.current();
  CaptionLayout captions(labels_, picture_, measures_);
  if (options.show_clock) captions.add_clock(clock_text(record), options.clock_corner);
  captions.add_name(camera_name(record, options.show_text, options.show_camera_id),
                    options.text_corner);
  if (!options.show_badges) return;
  if (has_room_for_details_) captions.add(position_badge(record), Corner::bottom_right);
  captions.add_badges(alarm_badges(camera, motion_is_drawn, options.show_objects));
}

bool Display::try_label(const Label& label, int x, int y) {
  const Area size = labels_.measure(label);
  const Area area = size.at(std::max(0, std::min(x, picture_.right - size.width())),
                            std::max(0, std::min(y, picture_.bottom - size.height())));
  const bool covers_too_much =
      (label_pixels_ + area.pixels()) * 100 > picture_.pixels() * max_label_percent;
  if (covers_too_much || !labels_.is_free(area)) return false;
  labels_.add(label, area);
  label_pixels_ += area.pixels();
  return true;
}

void Display::add_window_label(const PlacedWindow& window) {
  const Area visible = window.bounds.within(picture_);
  const int height = measures_.text.height;
  Label label{.text = window_text(window),
              .colours = is_alert(window) ? LabelColours::filled_with(alert_colour)
                                          : LabelColours{.text = calm_colour},
              .max_width = std::max(visible.width(), picture_.width() / 3)};
  int x = visible.left;
  int y = visible.top;
  if (!window.corners.empty()) {
    // The corner of a polygon's bounds may be far from the polygon.
    const Position peak = std::ranges::min(window.corners, {}, &Position::y);
    x = static_cast<int>(std::clamp<double>(peak.x, visible.left, visible.right));
    y -= height;
  } else if (visible.height() < 3 * height || visible.width() < 4 * height) {
    y -= height;
  } else {
    const int line = is_alert(window) ? measures_.alert_line : measures_.calm_line;
    x += line;
    y += line;
    label.shape = PlateShape::tab;
    label.max_width = visible.width() - 2 * line;
  }
  // Where its place is taken, the label slides down the window's edge.
  for (const int last = std::min(visible.bottom, y + 4 * height); y <= last; y += height / 2) {
    if (try_label(label, x, y)) return;
  }
}

// Tries on top of the box and then under it, with the confidence and then without.
void Display::add_object_label(const PlacedObject& placed, bool in_crowd) {
  const Area& box = placed.bounds;
  const int above = box.top - measures_.small_text.height;
  for (const bool with_confidence : {true, false}) {
    Label label{.text = object_text(*placed.object, with_confidence),
                .colours = LabelColours::filled_with(colour_of(*placed.object)),
                .shape = above >= 0 ? PlateShape::flag : PlateShape::tab,
                .small = true,
                .max_width = picture_.width() / 3};
    // In a crowd, a label that dwarfs its box hides the neighbours and seems to belong to them.
    const int widest = 3 * std::max(box.width(), box.height());
    if (in_crowd && labels_.measure(label).width() > widest) continue;
    if (try_label(label, box.left, above >= 0 ? above : box.top)) return;
    label.shape = PlateShape::tab;
    if (try_label(label, box.left, box.bottom)) return;
  }
}

std::span<Patch* const> Display::show(const CameraState& camera,
                                      std::span<const PlacedWindow> windows,
                                      const DisplayOptions& options) {
  patches_.clear();
  label_pixels_ = 0;
  outlines_.start_frame();
  labels_.start_frame();

  if (!options.show_windows) windows = {};
  std::vector<PlacedObject> objects;
  if (options.show_objects) objects = place_objects(camera.current(), picture_);
  // Cameras list objects in any order. In a fixed one, labels that compete for room do not flicker.
  std::ranges::stable_sort(objects, {}, [](const PlacedObject& each) { return each.object->id; });
  add_outlines(windows, objects);

  if (has_room_for_text_) add_captions(camera, options, std::ranges::any_of(windows, is_alert));
  if (has_room_for_details_ && options.show_labels) {
    for (const bool alerts : {true, false}) {
      for (const PlacedWindow& window : windows) {
        if (is_alert(window) == alerts) add_window_label(window);
      }
    }
    for (const PlacedObject& object : objects)
      add_object_label(object, objects.size() >= crowd_size);
  }
  patches_.insert(patches_.end(), labels_.patches().begin(), labels_.patches().end());
  return patches_;
}

}  // namespace cammeta::overlay
