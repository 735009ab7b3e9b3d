// SPDX-License-Identifier: LGPL-2.1-or-later
// GstStructure to record.

#include <cmath>
#include <utility>
#include <vector>

#include "meta/names.h"
#include "meta/structure.h"
#include "record/calendar.h"

namespace cammeta {
namespace {

template <typename Integer, typename From>
std::optional<Integer> narrow(From value) {
  if (!std::in_range<Integer>(value)) return std::nullopt;
  return static_cast<Integer>(value);
}

template <typename Integer>
std::optional<Integer> integer_in(const GValue* value) {
  switch (value ? G_VALUE_TYPE(value) : G_TYPE_INVALID) {
    case G_TYPE_INT:
      return narrow<Integer>(g_value_get_int(value));
    case G_TYPE_UINT:
      return narrow<Integer>(g_value_get_uint(value));
    case G_TYPE_INT64:
      return narrow<Integer>(g_value_get_int64(value));
    case G_TYPE_UINT64:
      return narrow<Integer>(g_value_get_uint64(value));
    default:
      return std::nullopt;
  }
}

std::optional<bool> boolean_in(const GValue* value) {
  if (!value || !G_VALUE_HOLDS_BOOLEAN(value)) return std::nullopt;
  return g_value_get_boolean(value) != FALSE;
}

std::optional<double> real_in(const GValue* value) {
  if (!value || !G_VALUE_HOLDS_DOUBLE(value)) return integer_in<std::int32_t>(value);
  const double number = g_value_get_double(value);
  return std::isfinite(number) ? std::optional(number) : std::nullopt;
}

std::string_view text_in(const GValue* value) {
  const char* text = value && G_VALUE_HOLDS_STRING(value) ? g_value_get_string(value) : nullptr;
  return text ? text : "";
}

std::optional<Bytes> bytes_in(const GValue* value) {
  if (!value || !G_VALUE_HOLDS(value, G_TYPE_BYTES)) return std::nullopt;
  auto* bytes = static_cast<GBytes*>(g_value_get_boxed(value));
  if (!bytes) return std::nullopt;
  return Bytes{static_cast<const std::uint8_t*>(g_bytes_get_data(bytes, nullptr)),
               g_bytes_get_size(bytes)};
}

template <typename Visit>
void for_each_item(const GValue* array, Visit visit) {
  if (!array || !GST_VALUE_HOLDS_ARRAY(array)) return;
  for (guint i = 0; i < gst_value_array_get_size(array); ++i) {
    visit(gst_value_array_get_value(array, i));
  }
}

template <typename Visit>
void for_each_structure(const GValue* array, Visit visit) {
  for_each_item(array, [&](const GValue* item) {
    if (GST_VALUE_HOLDS_STRUCTURE(item) && gst_value_get_structure(item)) {
      visit(gst_value_get_structure(item));
    }
  });
}

std::vector<std::uint32_t> numbers_in(const GValue* array) {
  std::vector<std::uint32_t> numbers;
  for_each_item(array, [&](const GValue* item) {
    if (const auto number = integer_in<std::uint32_t>(item)) numbers.push_back(*number);
  });
  return numbers;
}

// Empty unless the whole polygon fits: part of one would be another shape.
Polygon polygon_in(const GValue* array) {
  const auto numbers = numbers_in(array);
  Polygon polygon;
  for (std::size_t i = 0; i + 1 < numbers.size(); i += 2) {
    const auto x = narrow<std::uint16_t>(numbers[i]);
    const auto y = narrow<std::uint16_t>(numbers[i + 1]);
    if (!x || !y || !polygon.add({*x, *y})) return {};
  }
  return polygon;
}

std::vector<std::string_view> texts_in(const GValue* array) {
  std::vector<std::string_view> texts;
  for_each_item(array, [&](const GValue* item) { texts.push_back(text_in(item)); });
  return texts;
}

void read_object(const GstStructure* structure, Record& record) {
  const Names& name = names();
  const auto fraction = [&](const Name& key) -> std::optional<std::uint16_t> {
    const auto number = real_in(key.find(structure));
    return number ? std::optional(to_ten_thousandths(*number)) : std::nullopt;
  };
  Object object{.id = integer_in<std::uint32_t>(name.id.find(structure)).value_or(0),
                .class_name = std::string(text_in(name.class_name.find(structure))),
                .confidence = fraction(name.confidence)};
  const auto width = fraction(name.width);
  const auto height = fraction(name.height);
  if (width && height) {
    object.box = Box{fraction(name.x).value_or(0), fraction(name.y).value_or(0), *width, *height};
  }
  record.add_object(std::move(object));
}

void read_field(const GValue* value, const Field& field, Record& record) {
  const auto set_integer = [&](const auto& number) {
    if (number) record.set_integer(field, *number);
  };
  switch (field.type) {
    case Type::boolean:
      return set_integer(boolean_in(value));
    case Type::uint32:
      return set_integer(integer_in<std::uint32_t>(value));
    case Type::int32:
      return set_integer(integer_in<std::int32_t>(value));
    case Type::int64:
      return set_integer(integer_in<std::int64_t>(value));
    case Type::utc_time:
    case Type::local_time:
      return set_integer(parse_time_text(text_in(value)));
    case Type::real:
      if (const auto number = real_in(value)) record.set_real(field, *number);
      return;
    case Type::text:
      return record.set_text(field, text_in(value));
    case Type::bytes:
      if (const auto bytes = bytes_in(value)) record.set_data(field, *bytes);
      return;
    case Type::uint_array:
      return record.set_numbers(field, numbers_in(value));
    case Type::text_array:
      return record.set_texts(field, texts_in(value));
    case Type::objects:
      return for_each_structure(value,
                                [&](const GstStructure* item) { read_object(item, record); });
    case Type::windows:
      // An application says with an empty array that there is no window any more.
      if (GST_VALUE_HOLDS_ARRAY(value) && gst_value_array_get_size(value) == 0) {
        return record.set_none(field);
      }
      return for_each_structure(value, [&](const GstStructure* item) {
        const auto window = read_window(item);
        if (Window* added = window ? record.add_window(window->id) : nullptr) *added = *window;
      });
    case Type::blocks:
      return for_each_structure(value, [&](const GstStructure* item) {
        const auto id = integer_in<std::uint32_t>(names().id.find(item));
        const auto data = bytes_in(names().data.find(item));
        if (id && data) record.add_block(*id, *data);
      });
  }
}

}  // namespace

std::optional<Window> read_window(const GstStructure* structure) {
  const Names& name = names();
  const auto number = [&](const Name& key) {
    return integer_in<std::uint32_t>(key.find(structure));
  };
  const auto id = number(name.id);
  if (!id) return std::nullopt;

  Window window{.id = *id, .alert = boolean_in(name.alert.find(structure))};
  if (const auto level = number(name.level); level && *level <= limits::level) {
    window.level = static_cast<std::uint8_t>(*level);
  }
  window.polygon = polygon_in(name.points.find(structure));
  const auto width = number(name.width);
  const auto height = number(name.height);
  if (width && height) {
    window.rect = Rect{number(name.x).value_or(0), number(name.y).value_or(0), *width, *height};
  } else if (!window.polygon.empty()) {
    window.rect = window.polygon.bounds();
  }
  return window;
}

void read_structure(const GstStructure* structure, Record& record) {
  record.clear();
  const GValue* cleared = names().cleared.find(structure);
  // Each look-up scans the whole structure, so they stop once all its fields have been found.
  gint unread = gst_structure_n_fields(structure) - (cleared ? 1 : 0);
  for (std::size_t number = 0; unread > 0 && number < field_number_limit; ++number) {
    const Field* field = field_by_number(number);
    if (const GValue* value = field ? names().fields[number].find(structure) : nullptr) {
      read_field(value, *field, record);
      --unread;
    }
  }
  for (const std::string_view name : texts_in(cleared)) {
    const Field* field = field_by_name(name);
    if (field && !record.has(*field)) record.set_none(*field);
  }
  if (const auto us = record.get(fields::unix_us); us && !is_calendar_time(*us)) {
    record.erase(fields::unix_us);
  }
}

}  // namespace cammeta
