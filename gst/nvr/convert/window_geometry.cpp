#include "nvr/convert/window_geometry.h"

#include <cmath>

#include "meta/structure.h"
#include "support/owners.h"
#include "support/properties.h"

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

// Logs rather than posts: properties are often set before the element has a bus.
void warn(GObject* owner, const char* problem) {
  g_warning("%s: %s", GST_OBJECT_NAME(owner), problem);
}

}  // namespace

void WindowGeometry::install_properties(GObjectClass* object_class, guint windows_id,
                                        guint view_id) {
  GParamSpec* window =
      g_param_spec_boxed("window", "Window", "A window's id and shape", GST_TYPE_STRUCTURE,
                         static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS));
  g_object_class_install_property(
      object_class, windows_id,
      gst_param_spec_array("windows", "Windows",
                           "Shapes for the camera's windows, by id, in place of any that it sends: "
                           "<[window,id=0,x=10,y=20,width=100,height=50],...>",
                           window, live_property));
  g_object_class_install_property(
      object_class, view_id,
      view_param_spec("The part of window space that the picture shows, as <x,y,width,height>, in "
                      "place of the record's"));
}

void WindowGeometry::set_windows(GObject* owner, const GValue* value) {
  supplied_.erase(fields::windows);
  for (guint i = 0; i < gst_value_array_get_size(value); ++i) {
    const GValue* item = gst_value_array_get_value(value, i);
    const GstStructure* structure =
        GST_VALUE_HOLDS_STRUCTURE(item) ? gst_value_get_structure(item) : nullptr;
    const auto window = structure ? read_window(structure) : std::nullopt;
    if (!window || !window->rect) {
      warn(owner, "ignoring a window that lacks an id, or both a size and points");
    } else if (Window* added = supplied_.add_window(window->id)) {
      *added = *window;
    } else {
      return warn(owner, limits::too_many_windows);
    }
  }
}

void WindowGeometry::set_view(GObject* owner, const GValue* value) {
  view_ = view_from_value(value);
  if (!view_ && gst_value_array_get_size(value) != 0) {
    warn(owner, "ignoring a view that is not <x,y,width,height> with a size above 0");
  }
}

void WindowGeometry::get_windows(GValue* value) const {
  const StructurePtr structure(gst_structure_new_empty("record"));
  write_structure(supplied_, structure.get());
  if (const GValue* windows = gst_structure_get_value(structure.get(), fields::windows.name)) {
    g_value_copy(windows, value);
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
    const auto found = std::ranges::find(supplied, window.id, &Window::id);
    const Window& shape = found == supplied.end() ? window : *found;
    if (!shape.rect) continue;
    const Area bounds = projection.of(*shape.rect);
    if (bounds.within({0, 0, width, height}).empty()) continue;

    placed.push_back({window.id, window.alert, window.level, bounds, {}});
    for (const Point corner : shape.polygon.corners()) {
      placed.back().corners.push_back(projection.of(corner.x, corner.y));
    }
  }
  return placed;
}

}  // namespace cammeta
