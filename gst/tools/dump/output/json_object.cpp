// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/output/json_object.h"

#include <array>
#include <charconv>

#include "record/calendar.h"

namespace cammeta::dump {
namespace {

constexpr std::size_t usual_json_line_size = 1000;

void append_decimal(std::string& out, auto number) {
  std::array<char, 20> digits{};
  const char* end = std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr;
  out += std::string_view(digits.data(), end);
}

}  // namespace

JsonObject::JsonObject() {
  text_.reserve(usual_json_line_size);
  text_ += '{';
}

void JsonObject::add_text(std::string_view key, std::string_view text) {
  start_member(key);
  append_json_string(text_, text);
}

void JsonObject::add_flag(std::string_view key, bool is_set) {
  start_member(key);
  text_ += is_set ? "true" : "false";
}

void JsonObject::add_signed(std::string_view key, std::int64_t number) {
  start_member(key);
  append_decimal(text_, number);
}

void JsonObject::add_unsigned(std::string_view key, std::uint64_t number) {
  start_member(key);
  if (GST_CLOCK_TIME_IS_VALID(number)) {
    append_decimal(text_, number);
  } else {
    text_ += "null";
  }
}

void JsonObject::add_time(std::string_view key, std::int64_t us, bool is_utc) {
  start_member(key);
  text_ += '"';
  text_ += TimeText(us, is_utc).view();
  text_ += '"';
}

void JsonObject::add_fields(const GstStructure* structure) {
  if (!structure || gst_structure_n_fields(structure) == 0) return;
  separate();
  const std::size_t brace = text_.size();
  append_json(text_, structure);
  text_.erase(brace, 1).pop_back();
}

}  // namespace cammeta::dump
