// What a field of the record is. The structure, JSON, the stored format, merging and change
// detection all follow from these declarations.
#pragma once

#include <cstddef>
#include <cstdint>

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
  windows,
  blocks,
};

// Flags that say how a field behaves beyond holding a value.
namespace role {
inline constexpr std::uint8_t state = 1;     // a change is worth a message
inline constexpr std::uint8_t position = 2;  // the same, but only while the camera is at rest
inline constexpr std::uint8_t clock = 4;     // merged as a group with the other clock fields
}  // namespace role

// Field numbers are below this.
inline constexpr std::size_t field_number_limit = 128;

struct Field {
  // Recordings store this number: it never changes and is never used again.
  std::uint8_t number;
  const char* name;
  Type type;
  std::uint8_t roles;
};

template <Type T>
struct FieldOf : Field {
  constexpr FieldOf(std::uint8_t field_number, const char* field_name, std::uint8_t field_roles = 0)
      : Field{field_number, field_name, T, field_roles} {}
};

// The common or vendor field with that number, or null.
const Field* field_by_number(std::size_t number);

}  // namespace cammeta
