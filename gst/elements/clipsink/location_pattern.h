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

// The names that share one series of numbers.
struct NumberedNames {
  std::string folder;
  // Its one group is the number.
  std::string regex;

  // The number after the highest that a file on the disk has, or 0.
  std::uint64_t next_number_on_disk() const;
  bool operator==(const NumberedNames&) const = default;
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
  // How every name starts, which is that folder and a slash, or nothing for the current folder.
  std::string fixed_prefix() const;
  // For each level below that folder, a regular expression for the names that the pattern can give
  // for that camera. The last is for the files, without the suffix of a name that was taken.
  std::vector<std::string> level_regexes(const std::string& camera) const;

  bool has_number() const;
  // Needs a pattern with a number.
  NumberedNames numbered_names(const NameFields& fields) const;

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
  std::size_t take_escape(std::string_view rest);
  std::size_t take_number(std::string_view rest);
  std::size_t take_field(std::string_view rest);
  void check_text(const std::string& text);

  static std::string expand(const Part& part, const NameFields& fields, std::uint64_t number);
  std::string path_regex(const std::string& camera) const;

  std::string pattern_;
  std::vector<Part> parts_;
  std::string error_;
  std::string warning_;
};

}  // namespace cammeta::clipsink
