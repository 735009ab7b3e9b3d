// SPDX-License-Identifier: LGPL-2.1-or-later
// Record to GstStructure. This runs for every frame, so values are built in place and handed over
// with the take functions, never copied.

#include <array>
#include <cstring>

#include "meta/names.h"
#include "meta/structure.h"
#include "record/calendar.h"

namespace cammeta {
namespace {

// These write to GValue.data, because g_value_init() and g_value_set_*() look the type up for each
// value, which makes the benchmark's axisseiparse 15% slower. For the types that are used here, a
// zeroed value that names its type is all that g_value_init() would give.
GValue typed(GType fundamental) { return {fundamental, {}}; }

GValue boolean_value(bool content) {
  GValue value = typed(G_TYPE_BOOLEAN);
  value.data[0].v_int = content;
  return value;
}

GValue uint_value(std::uint32_t content) {
  GValue value = typed(G_TYPE_UINT);
  value.data[0].v_uint = content;
  return value;
}

GValue int_value(std::int32_t content) {
  GValue value = typed(G_TYPE_INT);
  value.data[0].v_int = content;
  return value;
}

GValue int64_value(std::int64_t content) {
  GValue value = typed(G_TYPE_INT64);
  value.data[0].v_int64 = content;
  return value;
}

GValue double_value(double content) {
  GValue value = typed(G_TYPE_DOUBLE);
  value.data[0].v_double = content;
  return value;
}

GValue string_value(std::string_view content) {
  auto* copy = static_cast<char*>(g_malloc(content.size() + 1));
  copy[content.copy(copy, content.size())] = '\0';
  GValue value = typed(G_TYPE_STRING);
  value.data[0].v_pointer = copy;
  return value;
}

GValue boxed_value(GType type, gpointer content) {
  GValue value = typed(type);
  value.data[0].v_pointer = content;
  return value;
}

GValue bytes_value(Bytes content) {
  return boxed_value(G_TYPE_BYTES, g_bytes_new(content.data(), content.size()));
}

template <typename Item>
GValue array_value(std::size_t size, Item item) {
  GValue array = G_VALUE_INIT;
  gst_value_array_init(&array, static_cast<guint>(size));
  for (std::size_t i = 0; i < size; ++i) {
    GValue value = item(i);
    gst_value_array_append_and_take_value(&array, &value);
  }
  return array;
}

void put(GstStructure* structure, const Name& name, GValue&& value) {
  name.take(structure, &value);
}

GValue window_value(const Window& window) {
  const Names& name = names();
  GstStructure* item = name.window.new_structure();
  put(item, name.id, uint_value(window.id));
  if (window.alert) put(item, name.alert, boolean_value(*window.alert));
  if (window.level) put(item, name.level, uint_value(*window.level));
  if (window.rect) {
    put(item, name.x, uint_value(window.rect->x));
    put(item, name.y, uint_value(window.rect->y));
    put(item, name.width, uint_value(window.rect->width));
    put(item, name.height, uint_value(window.rect->height));
  }
  if (const auto corners = window.polygon.corners(); !corners.empty()) {
    put(item, name.points, array_value(corners.size() * 2, [&](std::size_t i) {
          return uint_value(i % 2 == 0 ? corners[i / 2].x : corners[i / 2].y);
        }));
  }
  return boxed_value(GST_TYPE_STRUCTURE, item);
}

GValue object_value(const Object& object) {
  const Names& name = names();
  GstStructure* item = name.object.new_structure();
  const auto put_fraction = [&](const Name& key, std::uint16_t ten_thousandths) {
    put(item, key, double_value(to_fraction(ten_thousandths)));
  };
  put(item, name.id, uint_value(object.id));
  if (!object.class_name.empty()) put(item, name.class_name, string_value(object.class_name));
  if (object.confidence) put_fraction(name.confidence, *object.confidence);
  if (object.box) {
    put_fraction(name.x, object.box->x);
    put_fraction(name.y, object.box->y);
    put_fraction(name.width, object.box->width);
    put_fraction(name.height, object.box->height);
  }
  return boxed_value(GST_TYPE_STRUCTURE, item);
}

GValue texts_value(const std::vector<std::string_view>& texts) {
  return array_value(texts.size(), [&](std::size_t i) { return string_value(texts[i]); });
}

GValue block_value(const Block& block) {
  const Names& name = names();
  GstStructure* item = name.block.new_structure();
  put(item, name.id, uint_value(block.id));
  put(item, name.data, bytes_value(block.data));
  return boxed_value(GST_TYPE_STRUCTURE, item);
}

GValue field_value(const Record& record, const Field& field) {
  switch (field.type) {
    case Type::boolean:
      return boolean_value(record.integer(field) != 0);
    case Type::uint32:
      return uint_value(static_cast<std::uint32_t>(record.integer(field)));
    case Type::int32:
      return int_value(static_cast<std::int32_t>(record.integer(field)));
    case Type::int64:
      return int64_value(record.integer(field));
    case Type::real:
      return double_value(record.real(field));
    case Type::utc_time:
    case Type::local_time:
      return string_value(TimeText(record.integer(field), field.type == Type::utc_time).view());
    case Type::text:
      return string_value(as_text(record.data(field)));
    case Type::bytes:
      return bytes_value(record.data(field));
    case Type::uint_array:
      return array_value(record.numbers(field).size(),
                         [&](std::size_t i) { return uint_value(record.numbers(field)[i]); });
    case Type::windows:
      return array_value(record.windows().size(),
                         [&](std::size_t i) { return window_value(record.windows()[i]); });
    case Type::text_array:
      return texts_value(record.texts(field));
    case Type::objects:
      return array_value(record.objects().size(),
                         [&](std::size_t i) { return object_value(record.objects()[i]); });
    case Type::blocks:
      return array_value(record.block_count(),
                         [&](std::size_t i) { return block_value(record.block(i)); });
  }
  g_assert_not_reached();
}

}  // namespace

void write_structure(const Record& record, GstStructure* structure) {
  const Names& name = names();
  record.present().for_each([&](const Field& field) {
    put(structure, name.fields[field.number], field_value(record, field));
  });
  if (const auto cleared = record.cleared_names(); !cleared.empty()) {
    put(structure, name.cleared, texts_value(cleared));
  }
}

}  // namespace cammeta
