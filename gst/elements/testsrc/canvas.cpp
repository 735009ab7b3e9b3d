// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/testsrc/canvas.h"

#include <algorithm>
#include <cmath>

namespace cammeta::testsrc {
namespace {

std::uint8_t mix(std::uint8_t from, std::uint8_t to, double share) {
  return static_cast<std::uint8_t>(std::lround(from + (to - from) * share));
}

}  // namespace

void Canvas::look_at(const SceneBox& view) {
  view_ = view;
  x_scale_ = GST_VIDEO_FRAME_WIDTH(&frame_) / view.width;
  y_scale_ = GST_VIDEO_FRAME_HEIGHT(&frame_) / view.height;
}

Canvas::Yuv Canvas::to_yuv(Rgb colour) const {
  const GstVideoColorimetry& colorimetry = frame_.info.colorimetry;
  double kr = 0;
  double kb = 0;
  if (!gst_video_color_matrix_get_Kr_Kb(colorimetry.matrix, &kr, &kb)) {
    gst_video_color_matrix_get_Kr_Kb(GST_VIDEO_COLOR_MATRIX_BT601, &kr, &kb);
  }
  int offset[GST_VIDEO_MAX_COMPONENTS];
  int scale[GST_VIDEO_MAX_COMPONENTS];
  gst_video_color_range_offsets(colorimetry.range, frame_.info.finfo, offset, scale);

  const double red = (colour >> 16 & 0xFF) / 255.0;
  const double green = (colour >> 8 & 0xFF) / 255.0;
  const double blue = (colour & 0xFF) / 255.0;
  const double luma = kr * red + (1 - kr - kb) * green + kb * blue;
  const auto code = [&](int component, double value) {
    return static_cast<std::uint8_t>(std::lround(offset[component] + scale[component] * value));
  };
  return {code(0, luma), code(1, (blue - luma) / (2 - 2 * kb)),
          code(2, (red - luma) / (2 - 2 * kr))};
}

template <typename Paint>
void Canvas::for_each_row(double top, double height, Paint paint) const {
  const double first = (top - view_.y) * y_scale_;
  const double rows = height * y_scale_;
  const double limit = GST_VIDEO_FRAME_HEIGHT(&frame_);
  const auto row_at = [&](double y) {
    return static_cast<int>(std::lround(std::clamp(y, 0.0, limit)));
  };
  for (int row = row_at(first), end = row_at(first + rows); row < end; ++row) {
    paint(row, std::clamp((row + 0.5 - first) / rows, 0.0, 1.0));
  }
}

void Canvas::span(int row, double left, double right, const Yuv& colour) {
  const double limit = GST_VIDEO_FRAME_WIDTH(&frame_);
  const double from = std::clamp((left - view_.x) * x_scale_, 0.0, limit);
  const double to = std::clamp((right - view_.x) * x_scale_, 0.0, limit);
  const auto first = static_cast<int>(std::ceil(from));
  const auto end = static_cast<int>(to);
  if (first > end) return;

  const auto line = [&](int plane, int index) {
    return static_cast<std::uint8_t*>(GST_VIDEO_FRAME_PLANE_DATA(&frame_, plane)) +
           static_cast<std::ptrdiff_t>(index) * GST_VIDEO_FRAME_PLANE_STRIDE(&frame_, plane);
  };
  std::uint8_t* luma = line(0, row);
  std::fill(luma + first, luma + end, colour[0]);
  // Partly covered pixels keep slopes smooth and slow movement steady.
  if (first > from) luma[first - 1] = mix(luma[first - 1], colour[0], first - from);
  if (to > end) luma[end] = mix(luma[end], colour[0], to - end);

  if (row % 2 != 0) return;
  for (const int plane : {1, 2}) {
    std::uint8_t* chroma = line(plane, row / 2);
    std::fill(chroma + first / 2, chroma + (end + 1) / 2, colour[plane]);
  }
}

void Canvas::trapezoid(const SceneBox& box, double left_inset, double right_inset, Rgb colour) {
  const Yuv yuv = to_yuv(colour);
  for_each_row(box.y, box.height, [&](int row, double share) {
    span(row, box.x + left_inset * (1 - share), box.x + box.width - right_inset * (1 - share), yuv);
  });
}

void Canvas::gradient(const SceneBox& box, Rgb top, Rgb bottom) {
  const Yuv from = to_yuv(top);
  const Yuv to = to_yuv(bottom);
  for_each_row(box.y, box.height, [&](int row, double share) {
    span(row, box.x, box.x + box.width,
         {mix(from[0], to[0], share), mix(from[1], to[1], share), mix(from[2], to[2], share)});
  });
}

void Canvas::disc(double x, double y, double radius, Rgb colour) {
  const Yuv yuv = to_yuv(colour);
  for_each_row(y - radius, 2 * radius, [&](int row, double share) {
    const double reach = 2 * radius * std::sqrt(share * (1 - share)) * y_scale_ / x_scale_;
    span(row, x - reach, x + reach, yuv);
  });
}

}  // namespace cammeta::testsrc
