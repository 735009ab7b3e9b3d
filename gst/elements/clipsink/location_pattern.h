// SPDX-License-Identifier: LGPL-2.1-or-later
// The `location` property: a pattern for the names of the files.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "elements/clipsink/container/track_format.h"

namespace cammeta::clipsink {

// The values of the fields in one file's name.
struct NameFields {
  std::string camera;
  std::string trigger;
  std::int64_t unix_us = 0;
};

class LocationPattern {
 public:
  static constexpr const char* default_pattern = "clip%05d.mp4";

  explicit LocationPattern(std::string pattern);

  const std::string& pattern() const { return pattern_; }
  Container container() const;
  // Why the pattern cannot be used, or else empty.
  const std::string& error() const { return error_; }
  // What in the pattern is probably not meant as it is taken, or else empty.
  const std::string& warning() const { return warning_; }

  // The folder that holds all of the files, directly or further down.
  std::string fixed_folder() const;

  bool has_number() const;
  // The number after the highest that a file on the disk has, or 0.
  std::uint64_t next_number_on_disk(const NameFields& fields) const;

  // A file's name. In a pattern with no number, a `number` above 0 becomes a suffix, as in a-1.mp4.
  std::string name(const NameFields& fields, std::uint64_t number) const;

 private:
  enum class Kind : std::uint8_t { text, number, camera, trigger, time };

  struct Part {
    Kind kind;
    // The text itself, the number's width, or the time's format.
    std::string text;
  };

  void add_text(char letter);
  // Each returns how much of `rest` it has taken, which is 0 if `rest` starts with something else.
  std::size_t take_number(std::string_view rest);
  std::size_t take_field(std::string_view rest);
  void check_text();

  static std::string expand(const Part& part, const NameFields& fields, std::uint64_t number);
  static std::string regex_for(Kind kind, const std::string& expanded);

  std::string pattern_;
  std::vector<Part> parts_;
  std::string error_;
  std::string warning_;
};

}  // namespace cammeta::clipsink
