// SPDX-License-Identifier: LGPL-2.1-or-later

#include "support/properties.h"

namespace cammeta {
namespace {

// Each GParamSpec carries its own row of the table.
GQuark row_quark() {
  static const GQuark quark = g_quark_from_static_string("cammeta-property");
  return quark;
}

const Property& row_of(GParamSpec* spec) {
  return *static_cast<const Property*>(g_param_spec_get_qdata(spec, row_quark()));
}

}  // namespace

Property Property::then(std::function<void(GObject*)> react) const {
  return {spec,
          [store = set, react = std::move(react)](GObject* object, const GValue* value) {
            store(object, value);
            react(object);
          },
          get};
}

void install_properties(GObjectClass* object_class, std::vector<Property> properties) {
  object_class->set_property = [](GObject* object, guint /*id*/, const GValue* value,
                                  GParamSpec* spec) { row_of(spec).set(object, value); };
  object_class->get_property = [](GObject* object, guint /*id*/, GValue* value, GParamSpec* spec) {
    row_of(spec).get(object, value);
  };
  guint id = 0;
  for (Property& property : properties) {
    GParamSpec* spec = property.spec;
    g_param_spec_set_qdata_full(spec, row_quark(), new Property(std::move(property)),
                                [](gpointer row) { delete static_cast<Property*>(row); });
    g_object_class_install_property(object_class, ++id, spec);
  }
}

GType enum_type(const char* type_name, const GEnumValue* values) {
  // Two classes that share an enum may be initialized on two threads.
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  if (const GType known = g_type_from_name(type_name)) return known;
  const GType type = g_enum_register_static(type_name, values);
  gst_type_mark_as_plugin_api(type, static_cast<GstPluginAPIFlags>(0));
  return type;
}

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
