// SPDX-License-Identifier: LGPL-2.1-or-later
// From window space to picture pixels, for cammetaconvert and cammetaoverlay.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "meta/geometry/area.h"
#include "record/record.h"
#include "support/properties.h"

namespace cammeta {

struct Position {
  double x;
  double y;

  auto operator<=>(const Position&) const = default;
};

// A window of which some part is in the picture. Its shape may reach outside.
struct PlacedWindow {
  std::uint32_t id;
  std::optional<bool> alert;
  std::optional<std::uint8_t> level;
  Area bounds;
  std::vector<Position> corners;  // of a polygon
  std::string name;               // empty unless the user gave one
};

// The `windows` and `view` properties, which supply what a camera does not send.
class WindowGeometry {
 public:
  static GParamSpec* windows_spec();
  static GParamSpec* view_spec();

  // Both warn about what they cannot use.
  void set_windows(const GValue* value);
  void set_view(const GValue* value);
  void get_windows(GValue* value) const;
  void get_view(GValue* value) const;

  // Where neither the property nor the record gives a view, window space is the picture's pixels.
  std::vector<PlacedWindow> place(const Record& record, int width, int height) const;

 private:
  Record supplied_;
  std::map<std::uint32_t, std::string> names_;
  std::optional<Rect> view_;
};

// The two rows of the property table, for an element whose settings have a member `geometry`.
template <typename Values>
Property windows_property(const PropertyMaker<Values>& property) {
  return property(
      WindowGeometry::windows_spec(),
      [](Values& values, const GValue* value) { values.geometry.set_windows(value); },
      [](const Values& values, GValue* value) { values.geometry.get_windows(value); });
}

template <typename Values>
Property view_property(const PropertyMaker<Values>& property) {
  return property(
      WindowGeometry::view_spec(),
      [](Values& values, const GValue* value) { values.geometry.set_view(value); },
      [](const Values& values, GValue* value) { values.geometry.get_view(value); });
}

}  // namespace cammeta
