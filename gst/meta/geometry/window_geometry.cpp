// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meta/geometry/window_geometry.h"

#include <algorithm>
#include <cmath>

#include "meta/structure.h"
#include "support/owners.h"

namespace cammeta {
namespace {

// Far outside any picture, and small enough to add and subtract as int.
constexpr double far_away = 1 << 28;

class Projection {
 public:
  Projection(const Rect& view, int width, int height)
      : view_(view), width_(width), height_(height) {}

  Position of(double x, double y) const {
    return {(x - view_.x) * width_ / view_.width, (y - view_.y) * height_ / view_.height};
  }

  Area of(const Rect& rect) const {
    const auto pixel = [](double value) {
      return static_cast<int>(std::lround(std::clamp(value, -far_away, far_away)));
    };
    const Position start = of(rect.x, rect.y);
    const Position end =
        of(static_cast<double>(rect.x) + rect.width, static_cast<double>(rect.y) + rect.height);
    Area area{pixel(start.x), pixel(start.y), pixel(end.x), pixel(end.y)};
    // A small picture must not make a window vanish.
    if (rect.width > 0 && area.width() == 0) ++area.right;
    if (rect.height > 0 && area.height() == 0) ++area.bottom;
    return area;
  }

 private:
  Rect view_;
  int width_;
  int height_;
};

// This is a GLib warning and no bus message, because properties are often set before the element
// has a bus.
void warn(const char* property, const char* problem) {
  g_warning("cammeta property '%s': %s", property, problem);
}

// gst-launch reads name=7 as a number, which is a fair name too.
std::string name_in(const GstStructure* window) {
  const GValue* value = gst_structure_get_value(window, "name");
  if (!value) return {};
  const StringPtr text(G_VALUE_HOLDS_STRING(value) ? g_value_dup_string(value)
                                                   : gst_value_serialize(value));
  return text ? StringPtr(g_utf8_make_valid(text.get(), -1)).get() : "";
}

}  // namespace

GParamSpec* WindowGeometry::windows_spec() {
  GParamSpec* window =
      g_param_spec_boxed("window", "Window", "A window's id, shape and name", GST_TYPE_STRUCTURE,
                         static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS));
  return gst_param_spec_array(
      "windows", "Windows",
      "Names and shapes for the camera's windows, by id. A shape replaces the camera's own: "
      "<[window,id=0,name=Gate,x=10,y=20,width=100,height=50],...>",
      window, live_property);
}

GParamSpec* WindowGeometry::view_spec() {
  return view_param_spec(
      "The part of window space that the picture shows, as <x,y,width,height>, in place of the "
      "record's");
}

void WindowGeometry::set_windows(const GValue* value) {
  supplied_.clear();
  names_.clear();
  for (guint i = 0; i < gst_value_array_get_size(value); ++i) {
    const GValue* item = gst_value_array_get_value(value, i);
    const GstStructure* structure =
        GST_VALUE_HOLDS_STRUCTURE(item) ? gst_value_get_structure(item) : nullptr;
    const auto window = structure ? read_window(structure) : std::nullopt;
    const std::string name = structure ? name_in(structure) : "";
    if (!window || (!window->rect && name.empty())) {
      warn("windows", "ignoring a window that lacks an id, or has no size, points or name");
      continue;
    }
    Window* added = supplied_.add_window(window->id);
    if (!added) return warn("windows", limits::too_many_windows);
    *added = *window;
    if (!name.empty()) names_.emplace(window->id, name);
  }
}

void WindowGeometry::set_view(const GValue* value) {
  view_ = view_from_value(value);
  if (!view_ && gst_value_array_get_size(value) != 0) {
    warn("view", "ignoring a view that is not <x,y,width,height> with a size above 0");
  }
}

void WindowGeometry::get_windows(GValue* value) const {
  const StructurePtr record(gst_structure_new_empty("record"));
  write_structure(supplied_, record.get());
  const GValue* windows = gst_structure_get_value(record.get(), fields::windows.name);
  for (guint i = 0; i < supplied_.windows().size(); ++i) {
    GstStructure* window =
        gst_structure_copy(gst_value_get_structure(gst_value_array_get_value(windows, i)));
    if (const auto name = names_.find(supplied_.windows()[i].id); name != names_.end()) {
      gst_structure_set(window, "name", G_TYPE_STRING, name->second.c_str(), nullptr);
    }
    GValue item = G_VALUE_INIT;
    g_value_take_boxed(g_value_init(&item, GST_TYPE_STRUCTURE), window);
    gst_value_array_append_and_take_value(value, &item);
  }
}

void WindowGeometry::get_view(GValue* value) const { view_to_value(view_, value); }

std::vector<PlacedWindow> WindowGeometry::place(const Record& record, int width, int height) const {
  auto view = view_ ? view_ : record.view();
  if (!view || view->width == 0 || view->height == 0) {
    view = Rect{0, 0, static_cast<std::uint32_t>(width), static_cast<std::uint32_t>(height)};
  }
  const Projection projection(*view, width, height);
  const auto supplied = supplied_.windows();

  std::vector<PlacedWindow> placed;
  for (const Window& window : record.windows()) {
    const auto found = std::ranges::find_if(
        supplied, [&](const Window& each) { return each.id == window.id && each.rect; });
    const Window& shape = found == supplied.end() ? window : *found;
    if (!shape.rect) continue;
    const Area bounds = projection.of(*shape.rect);
    if (bounds.within({0, 0, width, height}).empty()) continue;

    const auto name = names_.find(window.id);
    placed.push_back({window.id,
                      window.alert,
                      window.level,
                      bounds,
                      {},
                      name == names_.end() ? std::string() : name->second});
    for (const Point corner : shape.polygon.corners()) {
      placed.back().corners.push_back(projection.of(corner.x, corner.y));
    }
  }
  return placed;
}

}  // namespace cammeta
