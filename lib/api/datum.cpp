// SPDX-License-Identifier: LGPL-2.1-or-later

#include "api/datum_access.h"
#include "record/calendar.h"

namespace cammeta {
namespace {

using Kind = Datum::Kind;
using Path = std::span<const std::uint16_t>;

// What a path leads to. A step into a structure is a field's number, whether it is present or not.
struct Target {
  Kind kind = Kind::absent;
  std::string_view name;
  std::int64_t integer = 0;  // for a container, how many steps there are
  double real = 0;
  Bytes bytes;
  const Field* time = nullptr;
};

Target number(std::string_view name, std::int64_t value) { return {Kind::integer, name, value}; }

Target container(Kind kind, std::string_view name, std::size_t steps) {
  return {kind, name, static_cast<std::int64_t>(steps)};
}

Target in_window(const Window& window, Path path) {
  enum Member { id, alert, level, x, y, width, height, points, member_count };
  if (path.empty()) return container(Kind::structure, {}, member_count);

  const auto corners = window.polygon.corners();
  switch (path[0]) {
    case id:
      return number("id", window.id);
    case alert:
      return window.alert ? Target{Kind::boolean, "alert", *window.alert} : Target{};
    case level:
      return window.level ? number("level", *window.level) : Target{};
    case x:
      return window.rect ? number("x", window.rect->x) : Target{};
    case y:
      return window.rect ? number("y", window.rect->y) : Target{};
    case width:
      return window.rect ? number("width", window.rect->width) : Target{};
    case height:
      return window.rect ? number("height", window.rect->height) : Target{};
    default:
      if (corners.empty()) return {};
      if (path.size() == 1) return container(Kind::array, "points", corners.size() * 2);
      return number({}, path[1] % 2 == 0 ? corners[path[1] / 2].x : corners[path[1] / 2].y);
  }
}

Target fraction(std::string_view name, std::uint16_t ten_thousandths) {
  return {.kind = Kind::real, .name = name, .real = to_fraction(ten_thousandths)};
}

Target in_object(const Object& object, Path path) {
  enum Member { id, class_name, confidence, x, y, width, height, member_count };
  if (path.empty()) return container(Kind::structure, {}, member_count);
  switch (path[0]) {
    case id:
      return number("id", object.id);
    case class_name:
      if (object.class_name.empty()) return {};
      return {.kind = Kind::text, .name = "class", .bytes = as_bytes(object.class_name)};
    case confidence:
      return object.confidence ? fraction("confidence", *object.confidence) : Target{};
    case x:
      return object.box ? fraction("x", object.box->x) : Target{};
    case y:
      return object.box ? fraction("y", object.box->y) : Target{};
    case width:
      return object.box ? fraction("width", object.box->width) : Target{};
    default:
      return object.box ? fraction("height", object.box->height) : Target{};
  }
}

Target in_texts(const Field& field, const std::vector<std::string_view>& texts, Path path) {
  if (texts.empty()) return {};
  if (path.empty()) return container(Kind::array, field.name, texts.size());
  return {.kind = Kind::text, .bytes = as_bytes(texts[path[0]])};
}

Target in_block(const Block& block, Path path) {
  if (path.empty()) return container(Kind::structure, {}, 2);
  if (path[0] == 0) return number("id", block.id);
  return {.kind = Kind::bytes, .name = "data", .bytes = block.data};
}

Target in_field(const Record& record, const Field& field, Path path) {
  switch (field.type) {
    case Type::boolean:
      return {Kind::boolean, field.name, record.integer(field)};
    case Type::real:
      return {.kind = Kind::real, .name = field.name, .real = record.real(field)};
    case Type::utc_time:
    case Type::local_time:
      return {
          .kind = Kind::text, .name = field.name, .integer = record.integer(field), .time = &field};
    case Type::text:
      return {.kind = Kind::text, .name = field.name, .bytes = record.data(field)};
    case Type::bytes:
      return {.kind = Kind::bytes, .name = field.name, .bytes = record.data(field)};
    case Type::uint_array:
      if (path.empty()) return container(Kind::array, field.name, record.numbers(field).size());
      return number({}, record.numbers(field)[path[0]]);
    case Type::windows:
      if (path.empty()) return container(Kind::array, field.name, record.windows().size());
      return in_window(record.windows()[path[0]], path.subspan(1));
    case Type::text_array:
      return in_texts(field, record.texts(field), path);
    case Type::objects:
      if (path.empty()) return container(Kind::array, field.name, record.objects().size());
      return in_object(record.objects()[path[0]], path.subspan(1));
    case Type::blocks:
      if (path.empty()) return container(Kind::array, field.name, record.block_count());
      return in_block(record.block(path[0]), path.subspan(1));
    default:
      return number(field.name, record.integer(field));
  }
}

Target resolve(const Datum& datum) {
  const Record* record = DatumAccess::record(datum);
  const Path path = DatumAccess::path(datum);
  if (!record) return {};
  if (path.empty()) return container(Kind::structure, {}, field_number_limit);
  if (path[0] == fields::cleared.number) {
    return in_texts(fields::cleared, record->cleared_names(), path.subspan(1));
  }
  const Field* field = field_by_number(path[0]);
  return field && record->has(*field) ? in_field(*record, *field, path.subspan(1)) : Target{};
}

Target resolve_as(const Datum& datum, Kind kind) {
  const Target target = resolve(datum);
  return target.kind == kind ? target : Target{};
}

// The first field of a structure for which `wanted(const Target&)` is true.
template <typename Wanted>
Datum find_field(const Datum& structure, Wanted wanted) {
  const std::int64_t steps = resolve_as(structure, Kind::structure).integer;
  for (std::int64_t step = 0; step < steps; ++step) {
    const Datum field = DatumAccess::step(structure, static_cast<std::size_t>(step));
    const Target target = resolve(field);
    if (target.kind != Kind::absent && wanted(target)) return field;
  }
  return {};
}

}  // namespace

Kind Datum::kind() const { return resolve(*this).kind; }
std::string_view Datum::name() const { return resolve(*this).name; }
bool Datum::boolean() const { return resolve_as(*this, Kind::boolean).integer != 0; }
std::int64_t Datum::integer() const { return resolve_as(*this, Kind::integer).integer; }
double Datum::real() const { return resolve_as(*this, Kind::real).real; }
Bytes Datum::bytes() const { return resolve_as(*this, Kind::bytes).bytes; }

std::string Datum::text() const {
  const Target target = resolve_as(*this, Kind::text);
  if (!target.time) return std::string(as_text(target.bytes));
  return std::string(TimeText(target.integer, target.time->type == Type::utc_time).view());
}

std::size_t Datum::size() const {
  auto count = static_cast<std::size_t>(resolve_as(*this, Kind::array).integer);
  find_field(*this, [&](const Target& /*field*/) {
    ++count;
    return false;
  });
  return count;
}

Datum Datum::at(std::size_t index) const {
  if (kind() == Kind::array) return index < size() ? DatumAccess::step(*this, index) : Datum{};
  return find_field(*this, [&](const Target& /*field*/) { return index-- == 0; });
}

Datum Datum::operator[](std::string_view field) const {
  return find_field(*this, [&](const Target& target) { return target.name == field; });
}

}  // namespace cammeta
