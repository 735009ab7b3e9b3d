// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tests/gst/elements/parse/loss/numbered_picture.h"

#include <gst/video/video.h>

#include <cstdlib>
#include <optional>
#include <random>
#include <stdexcept>

#include "support/owners.h"

namespace cammeta {
namespace {

constexpr int bits = 6;
// The number, and then its complement.
constexpr int cells = 2 * bits;
constexpr int cell_width = 8;
constexpr int row_height = 16;
constexpr int dark = 40;
constexpr int bright = 210;
constexpr int tolerance = 20;

unsigned code_of(unsigned number) { return number | (~number % picture_number_limit) << bits; }

class Luma {
 public:
  Luma(GstBuffer* picture, GstMapFlags access) {
    GstVideoInfo info;
    gst_video_info_from_caps(&info, CapsPtr(gst_caps_from_string(numbered_picture_caps)).get());
    if (!gst_video_frame_map(&frame_, &info, picture, access)) {
      throw std::runtime_error("cannot map a picture");
    }
  }
  ~Luma() { gst_video_frame_unmap(&frame_); }
  Luma(const Luma&) = delete;
  Luma& operator=(const Luma&) = delete;

  int width() const { return GST_VIDEO_FRAME_WIDTH(&frame_); }
  int height() const { return GST_VIDEO_FRAME_HEIGHT(&frame_); }
  std::uint8_t& at(int x, int y) {
    return GST_VIDEO_FRAME_COMP_DATA(&frame_, 0)[y * GST_VIDEO_FRAME_COMP_STRIDE(&frame_, 0) + x];
  }

 private:
  GstVideoFrame frame_;
};

std::optional<unsigned> read_row(Luma& luma, int y) {
  unsigned code = 0;
  for (int cell = 0; cell < cells; ++cell) {
    const int value = luma.at(cell * cell_width + cell_width / 2, y);
    if (std::abs(value - bright) <= tolerance) {
      code |= 1U << cell;
    } else if (std::abs(value - dark) > tolerance) {
      return std::nullopt;
    }
  }
  const unsigned number = code % picture_number_limit;
  return code == code_of(number) ? std::optional(number) : std::nullopt;
}

}  // namespace

void paint_number(GstBuffer* picture, unsigned number) {
  Luma luma(picture, GST_MAP_READWRITE);
  std::minstd_rand noise(number + 1);
  for (int y = 0; y < luma.height(); ++y) {
    for (int x = 0; x < luma.width(); ++x) {
      const int cell = x / cell_width;
      if (cell < cells) {
        luma.at(x, y) = (code_of(number) >> cell & 1) != 0 ? bright : dark;
      } else {
        luma.at(x, y) = 96 + noise() % 64;
      }
    }
  }
}

std::set<unsigned> read_numbers(GstBuffer* picture) {
  Luma luma(picture, GST_MAP_READ);
  std::set<unsigned> numbers;
  for (int y = row_height / 2; y < luma.height(); y += row_height) {
    if (const auto number = read_row(luma, y)) numbers.insert(*number);
  }
  return numbers;
}

}  // namespace cammeta
