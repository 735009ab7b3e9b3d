// SPDX-License-Identifier: LGPL-2.1-or-later
// Flat shapes, filled row by row into an I420 frame.
#pragma once

#include <gst/video/video.h>

#include <array>
#include <cstdint>

#include "elements/testsrc/script.h"

namespace cammeta::testsrc {

// 0xRRGGBB
using Rgb = std::uint32_t;

class Canvas {
 public:
  explicit Canvas(GstVideoFrame& frame) : frame_(frame) {}

  // The part of the scene that fills the frame from now on.
  void look_at(const SceneBox& view);

  void box(const SceneBox& box, Rgb colour) { trapezoid(box, 0, 0, colour); }
  // A box whose top corners are moved inwards.
  void trapezoid(const SceneBox& box, double left_inset, double right_inset, Rgb colour);
  void gradient(const SceneBox& box, Rgb top, Rgb bottom);
  // Round at any aspect ratio: the radius is measured vertically.
  void disc(double x, double y, double radius, Rgb colour);

 private:
  using Yuv = std::array<std::uint8_t, 3>;

  Yuv to_yuv(Rgb colour) const;
  // Calls `paint(row, share)` for each row, where `share` runs from 0 at the top to 1.
  template <typename Paint>
  void for_each_row(double top, double height, Paint paint) const;
  void span(int row, double left, double right, const Yuv& colour);

  GstVideoFrame& frame_;
  SceneBox view_{};
  double x_scale_ = 1;
  double y_scale_ = 1;
};

}  // namespace cammeta::testsrc
