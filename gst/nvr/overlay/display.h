// Lays a record out on pictures of one size.
#pragma once

#include <span>
#include <vector>

#include "nvr/overlay/badges.h"
#include "nvr/overlay/drawing_cache.h"
#include "nvr/overlay/label_painter.h"
#include "nvr/overlay/outline_painter.h"

namespace cammeta::overlay {

struct Parts {
  bool windows = true;
  bool labels = true;
  bool clock = true;
  bool text = true;
  bool badges = true;
};

class Display {
 public:
  Display(int width, int height);

  // The patches, bottom first. They last until the next call.
  std::span<Patch* const> show(const Record& record, std::span<const PlacedWindow> windows,
                               const Parts& parts);

 private:
  // Returns where the label went: nowhere, if it is empty or has no room.
  Area add(const Label& label);
  void add_outline(const PlacedWindow& window);
  void add_window_label(const PlacedWindow& window, int highest);
  void add_header(const ClockText& clock, std::string_view text);
  void add_footer(const Record& record, bool motion_is_drawn);

  Area picture_;
  Measures measures_;
  LabelPainter painter_;
  DrawingCache<Outline> outlines_;
  DrawingCache<Label> labels_;
  std::vector<Patch*> patches_;
};

}  // namespace cammeta::overlay
