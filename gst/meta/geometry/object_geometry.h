// SPDX-License-Identifier: LGPL-2.1-or-later
// From an object's box to picture pixels, for cammetaconvert and cammetaoverlay.
#pragma once

#include <vector>

#include "meta/geometry/area.h"
#include "record/record.h"

namespace cammeta {

struct PlacedObject {
  const Object* object;  // belongs to the record
  Area bounds;           // lies in the picture, and is at least one pixel wide and high
};

// The record's objects that have a box, in the record's order. `picture` starts at 0, 0.
std::vector<PlacedObject> place_objects(const Record& record, const Area& picture);

}  // namespace cammeta
