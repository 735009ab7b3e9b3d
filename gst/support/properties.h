// SPDX-License-Identifier: LGPL-2.1-or-later
// An element's properties as a table, in which each row ties a GParamSpec to a value.
#pragma once

#include <gst/gst.h>

#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "record/window.h"
#include "support/guarded.h"

namespace cammeta {

// Every property can be set while playing.
inline constexpr auto live_property = static_cast<GParamFlags>(
    G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | static_cast<int>(GST_PARAM_MUTABLE_PLAYING));
inline constexpr auto read_only_property =
    static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS);

inline constexpr const char* element_author = "The cammeta developers";

struct Property {
  GParamSpec* spec;
  // Empty for a property that can only be read.
  std::function<void(GObject*, const GValue*)> set;
  std::function<void(GObject*, GValue*)> get;

  // Has `react` called after each change, with no lock held.
  Property then(std::function<void(GObject*)> react) const;
};

void install_properties(GObjectClass* object_class, std::vector<Property> properties);

// Registers an enum for a property, unless that has been done. `values` must be static.
GType enum_type(const char* type_name, const GEnumValue* values);

struct PropertyText {
  const char* name;
  const char* nick;
  const char* blurb;
  GParamFlags flags = live_property;
};

// Makes the rows for the members of `Values`, whose initializers are the properties' defaults.
template <typename Values>
class PropertyMaker {
 public:
  using Locate = Guarded<Values>& (*)(GObject*);

  explicit PropertyMaker(Locate locate) : locate_(locate) {}

  // Any other kind of value, with `set(Values&, const GValue*)` and `get(const Values&, GValue*)`.
  template <typename Set, typename Get>
  Property operator()(GParamSpec* spec, Set set, Get get) const {
    return {spec,
            [locate = locate_, set](GObject* object, const GValue* value) {
              locate(object).change([&](Values& values) { set(values, value); });
            },
            [locate = locate_, get](GObject* object, GValue* value) {
              locate(object).read([&](const Values& values) { get(values, value); });
            }};
  }

  Property operator()(const PropertyText& text, bool Values::*member) const {
    return bind(
        g_param_spec_boolean(text.name, text.nick, text.blurb, Values{}.*member, text.flags),
        member, g_value_get_boolean, g_value_set_boolean);
  }

  // An empty string stands for NULL.
  Property operator()(const PropertyText& text, std::string Values::*member) const {
    const auto or_null = [](const std::string& s) { return s.empty() ? nullptr : s.c_str(); };
    return (*this)(
        g_param_spec_string(text.name, text.nick, text.blurb, or_null(Values{}.*member),
                            text.flags),
        [=](Values& values, const GValue* value) {
          const char* given = g_value_get_string(value);
          values.*member = given ? given : "";
        },
        [=](const Values& values, GValue* value) {
          g_value_set_string(value, or_null(values.*member));
        });
  }

  // `type` is an enum from enum_type(), or a type of flags.
  template <typename Enum, typename = std::enable_if_t<std::is_enum_v<Enum>>>
  Property operator()(const PropertyText& text, Enum Values::*member, GType type) const {
    const Enum initial = Values{}.*member;
    if (G_TYPE_IS_FLAGS(type)) {
      return bind(g_param_spec_flags(text.name, text.nick, text.blurb, type,
                                     static_cast<guint>(initial), text.flags),
                  member, g_value_get_flags, g_value_set_flags);
    }
    return bind(g_param_spec_enum(text.name, text.nick, text.blurb, type,
                                  static_cast<gint>(initial), text.flags),
                member, g_value_get_enum, g_value_set_enum);
  }

  template <typename Number, typename = std::enable_if_t<std::is_arithmetic_v<Number>>>
  Property operator()(
      const PropertyText& text, Number Values::*member,
      std::type_identity_t<Number> least = std::numeric_limits<Number>::lowest(),
      std::type_identity_t<Number> most = std::numeric_limits<Number>::max()) const {
    const auto spec = [&](auto make) {
      return make(text.name, text.nick, text.blurb, least, most, Values{}.*member, text.flags);
    };
    if constexpr (std::is_same_v<Number, guint64>) {
      return bind(spec(g_param_spec_uint64), member, g_value_get_uint64, g_value_set_uint64);
    } else if constexpr (std::is_same_v<Number, gint64>) {
      return bind(spec(g_param_spec_int64), member, g_value_get_int64, g_value_set_int64);
    } else if constexpr (std::is_same_v<Number, guint>) {
      return bind(spec(g_param_spec_uint), member, g_value_get_uint, g_value_set_uint);
    } else if constexpr (std::is_same_v<Number, gint>) {
      return bind(spec(g_param_spec_int), member, g_value_get_int, g_value_set_int);
    } else {
      static_assert(std::is_same_v<Number, gdouble>);
      return bind(spec(g_param_spec_double), member, g_value_get_double, g_value_set_double);
    }
  }

 private:
  template <typename Member, typename Content>
  Property bind(GParamSpec* spec, Member Values::*member, Content (*read)(const GValue*),
                void (*write)(GValue*, Content)) const {
    return (*this)(
        spec,
        [=](Values& values, const GValue* value) {
          values.*member = static_cast<Member>(read(value));
        },
        [=](const Values& values, GValue* value) {
          write(value, static_cast<Content>(values.*member));
        });
  }

  Locate locate_;
};

// A property named `view`, written <x,y,width,height>.
GParamSpec* view_param_spec(const char* blurb);

// Nothing for an empty array, and for anything but four numbers with a width and a height.
std::optional<Rect> view_from_value(const GValue* value);
void view_to_value(const std::optional<Rect>& view, GValue* value);

}  // namespace cammeta
