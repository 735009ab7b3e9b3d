// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/overlay/label_board.h"

#include <algorithm>
#include <utility>

namespace cammeta::overlay {

LabelBoard::LabelBoard(const Area& picture, const Measures& measures, Font font)
    : picture_(picture),
      painter_(picture.width(), measures, std::move(font)),
      images_(picture.pixels() / 4),
      placed_(picture.pixels() / 4) {}

void LabelBoard::start_frame() {
  patches_.clear();
  images_.start_frame();
  placed_.start_frame();
}

const Drawing& LabelBoard::image_of(const Label& label) {
  return images_.get(label, [&] { return painter_.paint(label); });
}

Area LabelBoard::measure(const Label& label) {
  if (label.text.empty()) return {};
  const Drawing& image = image_of(label);
  return image.empty() ? Area{} : image.front().area;
}

bool LabelBoard::is_free(const Area& area) const {
  const auto overlaps = [&](const Patch* label) { return !label->area.within(area).empty(); };
  return !area.empty() && area.within(picture_) == area && std::ranges::none_of(patches_, overlaps);
}

void LabelBoard::add(const Label& label, const Area& area) {
  Drawing& drawing = placed_.get({area.left, area.top, label}, [&] {
    Drawing moved;
    moved.emplace_back(image_of(label).front(), area.left, area.top);
    return moved;
  });
  patches_.push_back(&drawing.front());
}

}  // namespace cammeta::overlay
