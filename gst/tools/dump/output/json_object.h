// SPDX-License-Identifier: LGPL-2.1-or-later
// A JSON object that is written as its members are added. The text is what append_json() gives for
// a structure with those fields, but a long list of events does not pay for the structures.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <string>
#include <string_view>

#include "meta/json.h"

namespace cammeta::dump {

// The names that are passed as `key` must need no escaping.
class JsonObject {
 public:
  JsonObject();

  void add_text(std::string_view key, std::string_view text);
  void add_flag(std::string_view key, bool is_set);
  void add_signed(std::string_view key, std::int64_t number);
  // GST_CLOCK_TIME_NONE becomes null.
  void add_unsigned(std::string_view key, std::uint64_t number);
  void add_time(std::string_view key, std::int64_t us, bool is_utc);
  void add_fields(const GstStructure* structure);

  void add_texts(std::string_view key, const auto& texts) {
    add_list(key, '[', texts, ']', [&](std::string_view text) { append_json_string(text_, text); });
  }
  void add_objects(std::string_view key, const auto& objects) {
    add_list(key, '[', objects, ']', [&](const JsonObject& each) { text_ += each.text_ + '}'; });
  }
  // An object whose names may be any text.
  void add_counts(std::string_view key, const auto& counts) {
    add_list(key, '{', counts, '}', [&](const auto& named) {
      append_json_string(text_, named.first);
      text_ += ':' + std::to_string(named.second);
    });
  }

  // Ends the object and its line. Nothing can be added after this.
  std::string_view finish() { return text_ += "}\n"; }

 private:
  void add_list(std::string_view key, char open, const auto& items, char close, const auto& write) {
    start_member(key);
    text_ += open;
    for (const auto& item : items) {
      separate();
      write(item);
    }
    text_ += close;
  }

  void separate() {
    if (text_.back() != '{' && text_.back() != '[') text_ += ',';
  }
  void start_member(std::string_view key) {
    separate();
    text_ += '"';
    text_ += key;
    text_ += '"';
    text_ += ':';
  }

  std::string text_;
};

}  // namespace cammeta::dump
