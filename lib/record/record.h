// SPDX-License-Identifier: LGPL-2.1-or-later
// What a camera said about one frame, in one form for every maker.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "bits/bytes.h"
#include "record/arena.h"
#include "record/field_set.h"
#include "record/fields.h"
#include "record/object.h"
#include "record/window.h"

namespace cammeta {

// The C++ type of a field's value.
template <Type T>
struct Value {
  using type = std::int64_t;
};
// clang-format off
template <> struct Value<Type::boolean> { using type = bool; };
template <> struct Value<Type::uint32> { using type = std::uint32_t; };
template <> struct Value<Type::int32> { using type = std::int32_t; };
template <> struct Value<Type::real> { using type = double; };
template <> struct Value<Type::text> { using type = std::string_view; };
template <> struct Value<Type::bytes> { using type = Bytes; };
template <> struct Value<Type::uint_array> { using type = std::span<const std::uint32_t>; };
// clang-format on
template <Type T>
using ValueOf = typename Value<T>::type;

// Fields of the other types have their own functions in Record.
constexpr bool has_single_value(Type type) {
  return type != Type::text_array && type != Type::windows && type != Type::objects &&
         type != Type::blocks;
}

// A value of such a type lies in the record's slot for its field.
constexpr bool is_number(Type type) { return type <= Type::local_time; }

// A block or tag that we do not know.
struct Block {
  std::uint32_t id;
  Bytes data;
};

// A record keeps its storage when cleared or assigned to, so reading into one that is reused does
// not allocate. Views that it hands out last until it next changes, and must not be passed back to
// its own setters. A value over one of the limits is left out and noted in refusal().
class Record {
 public:
  struct Refusal {
    const Field* field;
    const char* reason;
  };

  Record();

  void clear();
  bool empty() const { return present_.empty(); }
  bool has(const Field& field) const { return present_.contains(field); }
  const FieldSet& present() const { return present_; }

  template <Type T>
  std::optional<ValueOf<T>> get(const FieldOf<T>& field) const {
    static_assert(has_single_value(T));
    if (!has(field)) return std::nullopt;
    if constexpr (T == Type::real) {
      return real(field);
    } else if constexpr (T == Type::text) {
      return as_text(data(field));
    } else if constexpr (T == Type::bytes) {
      return data(field);
    } else if constexpr (T == Type::uint_array) {
      return numbers(field);
    } else {
      return static_cast<ValueOf<T>>(integer(field));
    }
  }

  // Present and true.
  bool is(const FieldOf<Type::boolean>& field) const { return has(field) && integer(field) != 0; }

  template <Type T>
  void set(const FieldOf<T>& field, ValueOf<T> value) {
    static_assert(has_single_value(T));
    if constexpr (T == Type::real) {
      set_real(field, value);
    } else if constexpr (T == Type::text) {
      set_text(field, value);
    } else if constexpr (T == Type::bytes) {
      set_data(field, value);
    } else if constexpr (T == Type::uint_array) {
      set_numbers(field, value);
    } else {
      set_integer(field, value);
    }
  }

  void erase(const Field& field);

  // The camera said that there is no such value any more, as when its text is empty or all its
  // windows are off. The field is then absent, but its last value no longer holds. A field that is
  // merely absent, because its block did not come, says nothing.
  void set_none(const Field& field);
  FieldSet none() const { return none_.without(present_); }

  // The value of `cleared`: the names of those fields in none() whose change is worth a message.
  std::vector<std::string_view> cleared_names() const;
  // Whether the record gives the field a value, or says that it has none.
  bool speaks_of(const Field& field) const { return has(field) || none_.contains(field); }

  // Sets `unix-us`, and `utc-time` to the millisecond that it shows.
  void set_utc(std::int64_t unix_us) {
    set(fields::utc_time, unix_us - (unix_us % 1000 + 1000) % 1000);
    set(fields::unix_us, unix_us);
  }

  // The clock has no fraction, so a frame may lie anywhere in the second that it shows.
  bool counts_whole_seconds() const { return is(fields::whole_seconds); }
  void set_counts_whole_seconds(bool whole) {
    if (whole) return set(fields::whole_seconds, true);
    present_.erase(fields::whole_seconds);
  }

  std::optional<Rect> view() const;
  void set_view(const Rect& view);

  std::span<const Window> windows() const { return windows_; }
  std::span<Window> windows() { return windows_; }
  // Null when over the limit.
  Window* add_window(std::uint32_t id) {
    if (windows_.size() == limits::windows) [[unlikely]] {
      refuse(fields::windows, limits::too_many_windows);
      return nullptr;
    }
    set_integer(fields::windows, 0);
    Window& window = windows_.emplace_back(blank_window);
    window.id = id;
    return &window;
  }
  // Sets `motion` from the windows' alerts, and states whichever of the two is missing as none.
  void derive_motion();

  std::span<const Object> objects() const { return objects_; }
  // Makes the class valid UTF-8.
  void add_object(Object object);

  // The items of a text array, or none if the field is absent.
  std::vector<std::string_view> texts(const Field& field) const;
  // Makes each text valid UTF-8 and leaves empty ones out. An empty array is none.
  void set_texts(const Field& field, std::span<const std::string_view> texts);

  std::size_t block_count() const { return blocks_.size(); }
  Block block(std::size_t index) const { return {blocks_[index].id, bytes_[blocks_[index].data]}; }
  void add_block(std::uint32_t id, Bytes data);

  const std::optional<Refusal>& refusal() const { return refusal_; }

  // For code that handles any field by its Type. The getters need the field to be present.
  std::int64_t integer(const Field& field) const { return slots_[field.number]; }
  double real(const Field& field) const { return std::bit_cast<double>(integer(field)); }
  Bytes data(const Field& field) const { return bytes_[range(field)]; }
  std::span<const std::uint32_t> numbers(const Field& field) const;
  void set_integer(const Field& field, std::int64_t value) {
    slots_[field.number] = value;
    present_.insert(field);
  }
  void set_real(const Field& field, double value) {
    set_integer(field, std::bit_cast<std::int64_t>(value));
  }
  // Makes the text valid UTF-8, and keeps the bytes in the field's `raw` companion if they were
  // not. Empty text is none.
  void set_text(const Field& field, std::string_view text);
  // For text of our own making, which is known to be short, ASCII and not empty.
  void set_ascii(const FieldOf<Type::text>& field, std::string_view text) {
    set_range(field, bytes_.store(as_bytes(text)));
  }
  void set_data(const Field& field, Bytes data);
  void set_numbers(const Field& field, std::span<const std::uint32_t> numbers);

  // Both records must have the field.
  bool same_value(const Field& field, const Record& other) const {
    return is_number(field.type) ? integer(field) == other.integer(field)
                                 : same_items(field, other);
  }
  // `from` must have the field.
  void copy_value(const Field& field, const Record& from);

  // Compares the values, and not what the records say there is none of.
  bool operator==(const Record& other) const;

 private:
  using Range = Arena::Range;
  struct StoredBlock {
    std::uint32_t id;
    Range data;
  };

  // Copying this is faster than the block clear that the compiler picks for a new window.
  static const Window blank_window;

  Range range(const Field& field) const { return std::bit_cast<Range>(integer(field)); }
  void set_range(const Field& field, Range where) {
    set_integer(field, std::bit_cast<std::int64_t>(where));
  }
  bool same_items(const Field& field, const Record& other) const;
  bool admit_raw(const Field& field, std::size_t size);
  void refuse(const Field& field, const char* reason);

  FieldSet present_;
  FieldSet none_;
  std::array<std::int64_t, field_number_limit> slots_{};
  Arena bytes_;
  std::vector<std::uint32_t> numbers_;
  std::vector<Window> windows_;
  std::vector<Object> objects_;
  std::vector<StoredBlock> blocks_;
  std::size_t raw_size_ = 0;
  std::optional<Refusal> refusal_;
};

}  // namespace cammeta
