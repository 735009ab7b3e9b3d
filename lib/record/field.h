// SPDX-License-Identifier: LGPL-2.1-or-later
// What a field of the record is. The structure, JSON, the stored format, merging and change
// detection all follow from these declarations.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace cammeta {

enum class Type : std::uint8_t {
  boolean,
  uint32,
  int32,
  int64,
  real,
  utc_time,    // held in microseconds since 1970, shown as 2015-12-01T15:47:24.320Z
  local_time,  // the same on the camera's wall clock, shown without the Z
  text,
  bytes,
  uint_array,
  text_array,
  windows,
  objects,
  blocks,
};

// Flags that say how a field behaves beyond holding a value.
namespace role {
// A change is worth a message.
inline constexpr std::uint8_t state = 1;
// A change is worth a message while the camera is at rest.
inline constexpr std::uint8_t position = 2;
// The field is merged as a group with the other clock fields.
inline constexpr std::uint8_t clock = 4;
// The field is a boolean alarm. The gate's triggers, the overlay's badges, the lists of events and
// the ONVIF output all follow from this flag.
inline constexpr std::uint8_t alarm = 8;
// The field holds for its own picture only, so its absence from the next record ends it.
inline constexpr std::uint8_t momentary = 16;
// The field is the `raw` companion of a text field, and comes and goes with it.
inline constexpr std::uint8_t raw_text = 32;
// The field is a boolean that is true for a frame if it is true on any of the frame's packets.
inline constexpr std::uint8_t cumulative = 64;
// A record with this field may come from a recorder, so its clock is believed however old it is.
inline constexpr std::uint8_t replay = 128;
}  // namespace role

// Field numbers are below this.
inline constexpr std::size_t field_number_limit = 128;

struct Field {
  // Recordings store this number: it never changes and is never used again.
  std::uint8_t number;
  const char* name;
  Type type;
  std::uint8_t roles;
  // For text that users type into the camera: the field that keeps the bytes if they are not UTF-8.
  const Field* raw = nullptr;
};

template <Type T>
struct FieldOf : Field {
  constexpr FieldOf(std::uint8_t field_number, const char* field_name, std::uint8_t field_roles = 0,
                    const Field* raw_field = nullptr)
      : Field{field_number, field_name, T, field_roles, raw_field} {}
};

// The common fields and those of all vendors. A number that is not in use has null.
extern const std::array<const Field*, field_number_limit> fields_by_number;

inline const Field* field_by_number(std::size_t number) {
  return number < field_number_limit ? fields_by_number[number] : nullptr;
}
const Field* field_by_name(std::string_view name);

}  // namespace cammeta
