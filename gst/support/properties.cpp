#include "support/properties.h"

namespace cammeta {

GParamSpec* view_param_spec(const char* blurb) {
  GParamSpec* number =
      g_param_spec_int("view-value", "View value", "One of x, y, width and height", 0, G_MAXINT, 0,
                       static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS));
  return gst_param_spec_array("view", "View", blurb, number, live_property);
}

std::optional<Rect> view_from_value(const GValue* value) {
  if (gst_value_array_get_size(value) != 4) return std::nullopt;
  const auto number = [&](guint index) {
    return static_cast<std::uint32_t>(g_value_get_int(gst_value_array_get_value(value, index)));
  };
  const Rect view{number(0), number(1), number(2), number(3)};
  if (view.width == 0 || view.height == 0) return std::nullopt;
  return view;
}

void view_to_value(const std::optional<Rect>& view, GValue* value) {
  if (!view) return;
  for (const std::uint32_t number : {view->x, view->y, view->width, view->height}) {
    GValue item = G_VALUE_INIT;
    g_value_set_int(g_value_init(&item, G_TYPE_INT), static_cast<gint>(number));
    gst_value_array_append_and_take_value(value, &item);
  }
}

}  // namespace cammeta
