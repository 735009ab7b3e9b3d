// What the elements' properties have in common.
#pragma once

#include <gst/gst.h>

#include <optional>

#include "record/window.h"

namespace cammeta {

// Every property can be set while playing.
inline constexpr auto live_property = static_cast<GParamFlags>(
    G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | static_cast<int>(GST_PARAM_MUTABLE_PLAYING));
inline constexpr auto read_only_property =
    static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS);

inline constexpr const char* element_author = "The cammeta developers";

// A property named `view`, written <x,y,width,height>.
GParamSpec* view_param_spec(const char* blurb);

// Nothing for an empty array, and for anything but four numbers with a width and a height.
std::optional<Rect> view_from_value(const GValue* value);
void view_to_value(const std::optional<Rect>& view, GValue* value);

}  // namespace cammeta
