// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/testsrc/scene.h"

#include <cmath>

#include "elements/testsrc/canvas.h"

namespace cammeta::testsrc {
namespace {

constexpr SceneBox home{0, 0, window_space.width, window_space.height};
constexpr SceneBox second_position{80, 20, 240, 180};
// Wider than any view, so that rounding leaves no edge unpainted.
constexpr SceneBox backdrop{-8, -8, home.width + 16, home.height + 16};

SceneBox band(double top, double height) { return {backdrop.x, top, backdrop.width, height}; }

void paint_distance(Canvas& canvas) {
  canvas.gradient(band(backdrop.y, 168), 0x24395E, 0xD9A583);
  for (const SceneBox& tower :
       {SceneBox{-4, 104, 22, 56}, SceneBox{22, 88, 18, 72}, SceneBox{44, 112, 30, 48},
        SceneBox{70, 96, 16, 64}, SceneBox{268, 100, 20, 60}, SceneBox{292, 114, 32, 46}}) {
    canvas.box(tower, 0x66657C);
  }
}

void paint_ground(Canvas& canvas) {
  canvas.box(band(156, 14), 0x3A5240);
  canvas.box(band(168, 6), 0x85868A);
  canvas.gradient(band(174, 80), 0x474B54, 0x2B2E35);
  for (int x = 6; x < 320; x += 46) canvas.trapezoid({x + 0.0, 222, 26, 2.5}, 1, -1, 0xA9A9A2);
}

void paint_tree(Canvas& canvas, double x, double size) {
  canvas.box({x - 1.5, 162 - 2 * size, 3, 2 * size}, 0x3B3029);
  canvas.disc(x - 0.4 * size, 162 - 1.7 * size, 0.8 * size, 0x284434);
  canvas.disc(x + 0.4 * size, 162 - 1.8 * size, 0.8 * size, 0x284434);
  canvas.disc(x, 162 - 2.4 * size, 0.9 * size, 0x30523C);
}

void paint_warehouse(Canvas& canvas, const SceneState& state) {
  canvas.gradient({84, 72, 176, 96}, 0x8E939C, 0x727780);
  canvas.trapezoid({79, 56, 186, 16}, 16, 16, 0x3C414D);
  for (int x = 96; x < 250; x += 32) canvas.box({x + 0.0, 80, 24, 11}, 0x42546E);

  canvas.box({126, 116, 68, 52}, 0x3C414D);
  if (state.door_open) canvas.gradient({129, 119, 62, 49}, 0xF2D698, 0xB99459);
  for (int y = 119; y < (state.door_open ? 126 : 168); y += 7) {
    canvas.gradient({129, y + 0.0, 62, 7}, 0x6C8496, 0x566B7C);
  }

  canvas.box({230, 132, 16, 36}, 0x4A4F5B);
  if (state.lamp_on) canvas.trapezoid({224, 120, 28, 12}, 10, 10, 0xD8CCA0);
  canvas.trapezoid({233, 116, 10, 4}, 2, 2, state.lamp_on ? 0xFFF3C4 : 0x3C414D);
}

void paint_van(Canvas& canvas, const SceneBox& van, bool heads_left) {
  // Parts are measured from the rear, and their front may slope.
  const auto part = [&](const SceneBox& box, Rgb colour, double slope = 0) {
    const double x = heads_left ? van.width - box.x - box.width : box.x;
    canvas.trapezoid({van.x + x, van.y + box.y, box.width, box.height}, heads_left ? slope : 0,
                     heads_left ? 0 : slope, colour);
  };
  part({1, 45, 74, 3}, 0x272A30);
  part({0, 0, 52, 38}, 0xEDEFF2);
  part({0, 22, 52, 5}, 0x1F7A8C);
  part({53, 8, 21, 15}, 0xD9DDE3, 8);
  part({53, 23, 23, 15}, 0xD9DDE3, 2);
  part({56, 11, 15, 11}, 0x2F4058, 6);
  part({72, 27, 3, 4}, 0xFFE08A);
  part({0, 36, 76, 5}, 0x30333A);
  for (const double axle : {15.0, 61.0}) {
    const double x = van.x + (heads_left ? van.width - axle : axle);
    canvas.disc(x, van.y + 40, 8, 0x15171B);
    canvas.disc(x, van.y + 40, 3.5, 0x9AA0A8);
  }
}

SceneBox view_at(double turn) {
  return {std::lerp(home.x, second_position.x, turn), std::lerp(home.y, second_position.y, turn),
          std::lerp(home.width, second_position.width, turn),
          std::lerp(home.height, second_position.height, turn)};
}

}  // namespace

void paint_scene(const SceneState& state, GstVideoFrame& frame) {
  Canvas canvas(frame);
  canvas.look_at(view_at(state.turn));
  if (state.signal_lost) return canvas.box(backdrop, 0x1020A0);

  paint_distance(canvas);
  paint_ground(canvas);
  paint_tree(canvas, 30, 17);
  paint_tree(canvas, 62, 12);
  paint_tree(canvas, 290, 15);
  paint_warehouse(canvas, state);
  if (state.van) paint_van(canvas, *state.van, state.van_heads_left);
  if (state.lens_covered) canvas.trapezoid({-8, -8, 328, 256}, 0, 50, 0x14110F);
}

}  // namespace cammeta::testsrc
