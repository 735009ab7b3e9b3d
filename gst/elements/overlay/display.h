// SPDX-License-Identifier: LGPL-2.1-or-later
// Lays a camera's state out on pictures of one size.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "elements/overlay/captions.h"
#include "elements/overlay/drawing_cache.h"
#include "elements/overlay/label_board.h"
#include "elements/overlay/outline_painter.h"
#include "meta/geometry/object_geometry.h"
#include "meta/geometry/window_geometry.h"
#include "state/camera_state.h"

namespace cammeta::overlay {

// What is drawn, and where. Each member is a property of the element.
struct DisplayOptions {
  bool show_windows = true;
  bool show_objects = true;
  bool show_labels = true;
  bool show_clock = true;
  bool show_text = true;
  bool show_camera_id = false;
  bool show_badges = true;
  Corner clock_corner = Corner::top_left;
  Corner text_corner = Corner::top_right;
};

class Display {
 public:
  Display(int width, int height, Font font);

  // Returns the patches, bottom first. They last until the next call.
  std::span<Patch* const> show(const CameraState& camera, std::span<const PlacedWindow> windows,
                               const DisplayOptions& options);

 private:
  void add_outline(const Outline& outline);
  void add_outlines(std::span<const PlacedWindow> windows, std::span<const PlacedObject> objects);
  void add_captions(const CameraState& camera, const DisplayOptions& options, bool motion_is_drawn);
  void add_window_label(const PlacedWindow& window);
  void add_object_label(const PlacedObject& placed, bool in_crowd);
  // Puts the label's top left corner at x, y, or as near as keeps it in the picture. False if
  // another label is there, or if labels cover enough of the picture already.
  bool try_label(const Label& label, int x, int y);

  Area picture_;
  Measures measures_;
  // A small picture has room only for the clock, the name and the alarms; a tiny one, for no text.
  bool has_room_for_text_;
  bool has_room_for_details_;
  DrawingCache<Outline> outlines_;
  LabelBoard labels_;
  std::int64_t label_pixels_ = 0;  // of windows and objects, in this frame
  std::vector<Patch*> patches_;
};

}  // namespace cammeta::overlay
