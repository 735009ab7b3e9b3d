// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meta/geometry/object_geometry.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cammeta {
namespace {

// The first pixel of a box along one axis, and the one after its last. A small picture must not
// make an object vanish, so they differ by at least 1.
std::pair<int, int> pixel_range(int start, int length, int picture_size) {
  const auto pixel = [&](int position) {
    const double share = std::min(1.0, static_cast<double>(position) / fraction_scale);
    return static_cast<int>(std::lround(share * picture_size));
  };
  const int first = std::min(pixel(start), picture_size - 1);
  return {first, std::max(pixel(start + length), first + 1)};
}

}  // namespace

std::vector<PlacedObject> place_objects(const Record& record, const Area& picture) {
  std::vector<PlacedObject> placed;
  for (const Object& object : record.objects()) {
    if (!object.box || object.box->x >= fraction_scale || object.box->y >= fraction_scale) continue;
    const auto [left, right] = pixel_range(object.box->x, object.box->width, picture.width());
    const auto [top, bottom] = pixel_range(object.box->y, object.box->height, picture.height());
    placed.push_back({&object, {left, top, right, bottom}});
  }
  return placed;
}

}  // namespace cammeta
