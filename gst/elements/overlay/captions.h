// SPDX-License-Identifier: LGPL-2.1-or-later
// Lays out what stands in the corners of the picture: the clock, the camera's name and the badges.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "elements/overlay/label_board.h"
#include "elements/overlay/wording.h"

namespace cammeta::overlay {

enum class Corner : std::uint8_t { top_left, top_right, bottom_left, bottom_right };

// Lasts for one frame. A caption whose corner is taken moves a row towards the middle.
class CaptionLayout {
 public:
  CaptionLayout(LabelBoard& board, const Area& picture, const Measures& measures);

  // Leaves out the date, and then the fraction of the second, where the picture is too narrow.
  void add_clock(const ClockText& clock, Corner corner);
  // Is cut short where it shares a row with the clock.
  void add_name(std::string name, Corner corner);
  void add(const Label& label, Corner corner);
  // In rows from the bottom left.
  void add_badges(std::span<const Label> badges);

 private:
  // Empty when no row has room.
  Area find_room(int width, Corner corner) const;
  bool try_clock(std::string start, std::string end, Corner corner, int max_width);

  LabelBoard& board_;
  const Measures& measures_;
  Area page_;  // the picture without its margins
  Area clock_;
  Corner clock_corner_ = Corner::top_left;
};

}  // namespace cammeta::overlay
