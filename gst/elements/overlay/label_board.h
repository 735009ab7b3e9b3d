// SPDX-License-Identifier: LGPL-2.1-or-later
// The labels of one frame, and the room that is left for more.
#pragma once

#include <span>
#include <tuple>
#include <vector>

#include "elements/overlay/drawing_cache.h"
#include "elements/overlay/label_painter.h"

namespace cammeta::overlay {

// Labels never overlap, so callers add them in order of importance. Text is painted once, however
// its label moves.
class LabelBoard {
 public:
  LabelBoard(const Area& picture, const Measures& measures, Font font);

  // Removes all labels.
  void start_frame();

  // The label's bounds if it were at 0, 0. They are empty if it cannot be shown.
  Area measure(const Label& label);
  // Whether the area lies in the picture and is clear of all labels.
  bool is_free(const Area& area) const;
  // `area` must be free, and have the size that measure() gave.
  void add(const Label& label, const Area& area);

  std::span<Patch* const> patches() const { return patches_; }

 private:
  const Drawing& image_of(const Label& label);

  Area picture_;
  LabelPainter painter_;
  DrawingCache<Label> images_;
  DrawingCache<std::tuple<int, int, Label>> placed_;
  std::vector<Patch*> patches_;
};

}  // namespace cammeta::overlay
