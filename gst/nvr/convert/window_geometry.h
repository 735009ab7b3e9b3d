// From window space to picture pixels, for cammetaconvert and cammetaoverlay.
#pragma once

#include <gst/gst.h>

#include <algorithm>
#include <optional>
#include <vector>

#include "record/record.h"

namespace cammeta {

// Pixels from `left` and `top` up to, but not including, `right` and `bottom`.
struct Area {
  int left = 0;
  int top = 0;
  int right = 0;
  int bottom = 0;

  int width() const { return right - left; }
  int height() const { return bottom - top; }
  bool empty() const { return right <= left || bottom <= top; }
  Area within(const Area& other) const {
    return {std::max(left, other.left), std::max(top, other.top), std::min(right, other.right),
            std::min(bottom, other.bottom)};
  }
  Area grown(int by) const { return {left - by, top - by, right + by, bottom + by}; }

  auto operator<=>(const Area&) const = default;
};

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
};

// The `windows` and `view` properties, which stand in for what a camera does not send.
class WindowGeometry {
 public:
  static void install_properties(GObjectClass* object_class, guint windows_id, guint view_id);

  // Both warn, on behalf of `owner`, of what they cannot use.
  void set_windows(GObject* owner, const GValue* value);
  void set_view(GObject* owner, const GValue* value);
  void get_windows(GValue* value) const;
  void get_view(GValue* value) const;

  // With no view from either side, window space is the picture itself.
  std::vector<PlacedWindow> place(const Record& record, int width, int height) const;

 private:
  Record supplied_;
  std::optional<Rect> view_;
};

}  // namespace cammeta
