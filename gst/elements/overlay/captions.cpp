// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/overlay/captions.h"

#include <utility>

namespace cammeta::overlay {
namespace {

bool is_left(Corner corner) { return corner == Corner::top_left || corner == Corner::bottom_left; }
bool is_top(Corner corner) { return corner == Corner::top_left || corner == Corner::top_right; }

}  // namespace

CaptionLayout::CaptionLayout(LabelBoard& board, const Area& picture, const Measures& measures)
    : board_(board), measures_(measures), page_(picture.grown(-measures.margin)) {}

Area CaptionLayout::find_room(int width, Corner corner) const {
  if (width <= 0 || width > page_.width()) return {};
  const int height = measures_.text.height;
  // An even column lets the two halves of the clock meet between chroma samples.
  const int left = (is_left(corner) ? page_.left + 1 : page_.right - width) & ~1;
  for (int offset = 0; offset + height <= page_.height(); offset += height + measures_.gap) {
    const int top = is_top(corner) ? page_.top + offset : page_.bottom - height - offset;
    const Area area{left, top, left + width, top + height};
    if (board_.is_free(area)) return area;
  }
  return {};
}

// The clock is two labels, so that only its fraction is painted anew for each frame.
bool CaptionLayout::try_clock(std::string start, std::string end, Corner corner, int max_width) {
  const Label first{.text = std::move(start),
                    .shape = end.empty() ? PlateShape::rounded : PlateShape::left_half};
  const Label second{.text = std::move(end), .shape = PlateShape::right_half};
  const Area first_size = board_.measure(first);
  const Area second_size = board_.measure(second);
  const int width = first_size.width() + second_size.width();
  if (first_size.empty() || width > max_width) return false;

  clock_ = find_room(width, corner);
  clock_corner_ = corner;
  if (clock_.empty()) return false;
  board_.add(first, first_size.at(clock_.left, clock_.top));
  if (!second_size.empty()) {
    board_.add(second, second_size.at(clock_.left + first_size.width(), clock_.top));
  }
  return true;
}

void CaptionLayout::add_clock(const ClockText& clock, Corner corner) {
  if (clock.time.empty()) return;
  // The rest of the row is kept for the camera's name.
  const int share = page_.width() * 3 / 5;
  if (try_clock(clock.date + ' ' + clock.time, clock.fraction + clock.zone, corner, share)) return;
  if (try_clock(clock.time, clock.fraction + clock.zone, corner, page_.width() / 2)) return;
  try_clock(clock.time, clock.zone, corner, page_.width());
}

void CaptionLayout::add_name(std::string name, Corner corner) {
  Label label{.text = std::move(name), .max_width = page_.width()};
  const bool shares_row =
      !clock_.empty() && corner != clock_corner_ && is_top(corner) == is_top(clock_corner_);
  // Two pixels allow for both labels moving to an even column.
  const int beside_clock = page_.width() - clock_.width() - measures_.gap - 2;
  if (shares_row && beside_clock >= 4 * measures_.text.font) label.max_width = beside_clock;
  add(label, corner);
}

void CaptionLayout::add(const Label& label, Corner corner) {
  const Area area = find_room(board_.measure(label).width(), corner);
  if (!area.empty()) board_.add(label, area);
}

void CaptionLayout::add_badges(std::span<const Label> badges) {
  int x = page_.left;
  int y = page_.bottom - measures_.text.height;
  for (const Label& badge : badges) {
    const Area size = board_.measure(badge);
    if (size.empty()) continue;
    while (!board_.is_free(size.at(x, y))) {
      x = page_.left;
      y -= measures_.text.height + measures_.gap;
      if (y < page_.top) return;
    }
    board_.add(badge, size.at(x, y));
    x += size.width() + measures_.gap;
  }
}

}  // namespace cammeta::overlay
