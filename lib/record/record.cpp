// SPDX-License-Identifier: LGPL-2.1-or-later

#include "record/record.h"

#include <algorithm>
#include <string>
#include <utility>

#include "bits/text.h"
#include "record/limits.h"

namespace cammeta {
namespace {

std::string valid_text(std::string_view text) {
  text = text.substr(0, text.find('\0'));
  return is_utf8(text) ? std::string(text) : std::string(as_text(repair_utf8(text)));
}

}  // namespace

const Window Record::blank_window;

// Room for what most cameras send, so that even the first frame is read without allocating.
Record::Record() : bytes_(512) {
  numbers_.reserve(8);
  windows_.reserve(12);
  blocks_.reserve(8);
}

void Record::clear() {
  present_ = {};
  none_ = {};
  bytes_.clear();
  numbers_.clear();
  windows_.clear();
  objects_.clear();
  blocks_.clear();
  raw_size_ = 0;
  refusal_.reset();
}

void Record::erase(const Field& field) {
  present_.erase(field);
  none_.erase(field);
  if (field.type == Type::windows) windows_.clear();
  if (field.type == Type::objects) objects_.clear();
  if (field.type == Type::blocks) blocks_.clear();
  if (field.raw) present_.erase(*field.raw);
}

void Record::set_none(const Field& field) {
  erase(field);
  none_.insert(field);
}

std::vector<std::string_view> Record::cleared_names() const {
  std::vector<std::string_view> names;
  none().for_each([&](const Field& field) {
    if ((field.roles & (role::state | role::position)) != 0) names.emplace_back(field.name);
  });
  return names;
}

std::optional<Rect> Record::view() const {
  const auto width = get(fields::view_width);
  const auto height = get(fields::view_height);
  if (!width || !height) return std::nullopt;
  return Rect{get(fields::view_x).value_or(0), get(fields::view_y).value_or(0), *width, *height};
}

void Record::set_view(const Rect& view) {
  set(fields::view_x, view.x);
  set(fields::view_y, view.y);
  set(fields::view_width, view.width);
  set(fields::view_height, view.height);
}

void Record::derive_motion() {
  if (windows_.empty()) set_none(fields::windows);
  bool known = false;
  bool alert = false;
  for (const Window& window : windows_) {
    known |= window.alert.has_value();
    alert |= window.alert.value_or(false);
  }
  if (!known) return set_none(fields::motion);
  set(fields::motion, alert);
}

void Record::add_object(Object object) {
  if (objects_.size() == limits::objects) return refuse(fields::objects, limits::too_many_objects);
  object.class_name = valid_text(object.class_name);
  if (object.class_name.size() > limits::class_bytes) {
    refuse(fields::objects, limits::class_too_long);
    object.class_name.clear();
  }
  objects_.push_back(std::move(object));
  set_integer(fields::objects, 0);
}

// The texts are held in one run of bytes, each followed by a NUL.
std::vector<std::string_view> Record::texts(const Field& field) const {
  std::vector<std::string_view> items;
  std::string_view rest = has(field) ? as_text(data(field)) : "";
  while (!rest.empty()) items.push_back(take_until(rest, '\0'));
  return items;
}

void Record::set_texts(const Field& field, std::span<const std::string_view> texts) {
  std::string joined;
  for (const std::string_view text : texts) {
    if (const std::string valid = valid_text(text); !valid.empty()) joined.append(valid) += '\0';
  }
  if (joined.empty()) return set_none(field);
  if (texts.size() > limits::array_items || joined.size() > limits::text_array_bytes) {
    return refuse(field, limits::text_array_too_long);
  }
  set_range(field, bytes_.store(as_bytes(joined)));
}

void Record::add_block(std::uint32_t id, Bytes data) {
  if (blocks_.size() == limits::blocks) return refuse(fields::unknown, limits::too_many_blocks);
  if (!admit_raw(fields::unknown, data.size())) return;
  blocks_.push_back({id, bytes_.store(data)});
  set_integer(fields::unknown, 0);
}

std::span<const std::uint32_t> Record::numbers(const Field& field) const {
  const Range where = range(field);
  return {numbers_.data() + where.offset, where.size};
}

void Record::set_text(const Field& field, std::string_view text) {
  text = text.substr(0, limits::text_bytes + 1);
  text = text.substr(0, text.find('\0'));
  if (field.raw) present_.erase(*field.raw);
  ByteVector repaired;
  if (!is_utf8(text)) [[unlikely]] {
    if (field.raw && text.size() <= limits::text_bytes) set_data(*field.raw, as_bytes(text));
    repaired = repair_utf8(text);
    text = as_text(repaired);
  }
  if (text.empty()) return set_none(field);
  if (text.size() > limits::text_bytes) return refuse(field, limits::text_too_long);
  set_range(field, bytes_.store(as_bytes(text)));
}

void Record::set_data(const Field& field, Bytes data) {
  if (admit_raw(field, data.size())) set_range(field, bytes_.store(data));
}

void Record::set_numbers(const Field& field, std::span<const std::uint32_t> numbers) {
  if (numbers.size() > limits::array_items) return refuse(field, limits::array_too_long);
  set_range(field, {static_cast<std::uint32_t>(numbers_.size()),
                    static_cast<std::uint32_t>(numbers.size())});
  numbers_.insert(numbers_.end(), numbers.begin(), numbers.end());
}

bool Record::same_items(const Field& field, const Record& other) const {
  switch (field.type) {
    case Type::uint_array:
      return std::ranges::equal(numbers(field), other.numbers(field));
    case Type::windows:
      return windows_ == other.windows_;
    case Type::objects:
      return objects_ == other.objects_;
    case Type::blocks:
      return std::ranges::equal(blocks_, other.blocks_, [&](const auto& mine, const auto& theirs) {
        return mine.id == theirs.id &&
               as_text(bytes_[mine.data]) == as_text(other.bytes_[theirs.data]);
      });
    default:
      return as_text(data(field)) == as_text(other.data(field));
  }
}

void Record::copy_value(const Field& field, const Record& from) {
  switch (field.type) {
    case Type::text:
    case Type::text_array:
      erase(field);
      if (field.raw && from.has(*field.raw)) copy_value(*field.raw, from);
      return set_range(field, bytes_.store(from.data(field)));
    case Type::objects:
      objects_ = from.objects_;
      return set_integer(field, 0);
    case Type::bytes:
      return set_data(field, from.data(field));
    case Type::uint_array:
      return set_numbers(field, from.numbers(field));
    case Type::windows:
      windows_ = from.windows_;
      return set_integer(field, 0);
    case Type::blocks:
      erase(field);
      for (const StoredBlock& block : from.blocks_) add_block(block.id, from.bytes_[block.data]);
      return;
    default:
      return set_integer(field, from.integer(field));
  }
}

bool Record::operator==(const Record& other) const {
  bool same = present_ == other.present_;
  present_.for_each([&](const Field& field) { same = same && same_value(field, other); });
  return same;
}

bool Record::admit_raw(const Field& field, std::size_t size) {
  if (size > limits::raw_bytes - raw_size_) {
    refuse(field, limits::too_many_raw_bytes);
    return false;
  }
  raw_size_ += size;
  return true;
}

void Record::refuse(const Field& field, const char* reason) {
  if (!refusal_) refusal_ = Refusal{&field, reason};
}

}  // namespace cammeta
