// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/clipsink/location_pattern.h"

#include <algorithm>
#include <array>
#include <ctime>
#include <utility>

#include "bits/text.h"
#include "support/owners.h"

namespace cammeta::clipsink {
namespace {

constexpr const char* default_time_format = "%Y%m%dT%H%M%SZ";
constexpr const char* time_example = "{time:%Y-%m-%d_%H%M%S}";
// A name has at most 255 bytes on most file systems, and may hold both of the fields.
constexpr std::size_t max_field_bytes = 96;
constexpr std::string_view number_regex = R"((\d{1,18}))";

// Makes text from a camera safe as part of one name, also on FAT and on a Windows share.
std::string as_name(const std::string& text) {
  constexpr std::string_view reserved = R"(/\:*?"<>|)";
  const StringPtr valid(g_utf8_make_valid(text.c_str(), -1));
  std::string name;
  for (const char* at = valid.get(); *at != '\0'; at = g_utf8_next_char(at)) {
    const std::string_view letter(at, g_utf8_next_char(at));
    if (name.size() + letter.size() > max_field_bytes) break;
    // A dot in front could make "..", or hide the file.
    const bool is_unsafe = is_control(g_utf8_get_char(at)) || reserved.find(*at) != reserved.npos ||
                           (name.empty() && *at == '.');
    name += is_unsafe ? "_" : letter;
  }
  return name.empty() ? "unknown" : name;
}

std::string format_utc(const std::string& format, std::int64_t unix_us) {
  const std::time_t seconds = unix_us / G_USEC_PER_SEC;
  std::string codes;
  for (std::size_t at = 0; at < format.size(); ++at) {
    const std::string code = format.substr(at, format[at] == '%' ? 2 : 1);
    // For %s, strftime would take the UTC time to be local.
    codes += code == "%s" ? std::to_string(seconds) : code;
    at += code.size() - 1;
  }
  std::tm utc{};
  gmtime_r(&seconds, &utc);
  std::array<char, 1024> text{};
  return {text.data(), std::strftime(text.data(), text.size(), codes.c_str(), &utc)};
}

std::string first_match(const char* regex, const std::string& text) {
  const Owned<GRegex, g_regex_unref> compiled(g_regex_new(regex, G_REGEX_RAW, {}, nullptr));
  GMatchInfo* match = nullptr;
  const bool found = compiled && g_regex_match(compiled.get(), text.c_str(), {}, &match);
  const Owned<GMatchInfo, g_match_info_free> owner(match);
  return found ? StringPtr(g_match_info_fetch(match, 0)).get() : "";
}

// A slash stays as it is, so that the expression for a path can be split like the path.
std::string literal_regex(std::string_view text) {
  std::string regex;
  for (const char letter : text) {
    regex += letter == '/'
                 ? "/"
                 : StringPtr(g_strdup_printf("\\x%02x", static_cast<guchar>(letter))).get();
  }
  return regex;
}

// What one code of strftime can give is learnt from a time at which every number has its full
// width.
std::string time_code_regex(const std::string& code) {
  constexpr std::int64_t sample_unix_us = 2'016'315'895'000'000;  // 2033-11-22T23:44:55Z
  const bool has_fixed_width = code.find_first_of("-_ceklrsxX") == code.npos;
  std::string regex;
  for (const char letter : format_utc(code, sample_unix_us)) {
    const bool is_digit = g_ascii_isdigit(letter);
    const bool is_word = g_ascii_isalpha(letter) || static_cast<guchar>(letter) >= 0x80;
    if (is_digit && has_fixed_width) {
      regex += R"(\d)";
    } else if (is_digit || is_word) {
      const std::string_view run = is_digit ? R"( *\d+)" : R"([A-Za-z\x80-\xff]+)";
      if (!regex.ends_with(run)) regex += run;
    } else {
      regex += literal_regex({&letter, 1});
    }
  }
  return regex;
}

std::string time_regex(std::string_view format) {
  std::string regex;
  while (!format.empty()) {
    const std::size_t last =
        format.front() == '%' ? format.find_first_not_of("-_^#0123456789EO", 1) : 0;
    const std::string_view piece = format.substr(0, last == format.npos ? last : last + 1);
    regex += piece.size() > 1 ? time_code_regex(std::string(piece)) : literal_regex(piece);
    format.remove_prefix(piece.size());
  }
  return regex;
}

}  // namespace

std::uint64_t NumberedNames::next_number_on_disk() const {
  const Owned<GRegex, g_regex_unref> compiled(g_regex_new(regex.c_str(), G_REGEX_RAW, {}, nullptr));
  const Owned<GDir, g_dir_close> entries(g_dir_open(folder.c_str(), 0, nullptr));
  std::uint64_t next = 0;
  while (const char* entry = compiled && entries ? g_dir_read_name(entries.get()) : nullptr) {
    GMatchInfo* match = nullptr;
    if (g_regex_match(compiled.get(), entry, {}, &match)) {
      const StringPtr digits(g_match_info_fetch(match, 1));
      next = std::max<std::uint64_t>(next, g_ascii_strtoull(digits.get(), nullptr, 10) + 1);
    }
    g_match_info_free(match);
  }
  return next;
}

LocationPattern::LocationPattern(std::string pattern) : pattern_(std::move(pattern)) {
  // The text that might be a mistyped code or field, with a blank for everything else.
  std::string plain_text;
  for (std::string_view rest = pattern_; !rest.empty();) {
    const std::size_t taken = std::max({take_escape(rest), take_number(rest), take_field(rest)});
    if (taken == 0) add_text(rest.front());
    plain_text += taken == 0 ? rest.front() : ' ';
    rest.remove_prefix(std::max<std::size_t>(taken, 1));
  }
  check_text(plain_text);
}

void LocationPattern::add_text(char letter) {
  if (parts_.empty() || parts_.back().kind != Kind::text) parts_.push_back({Kind::text});
  parts_.back().text += letter;
}

std::size_t LocationPattern::take_escape(std::string_view rest) {
  if (!rest.starts_with("%%") && !rest.starts_with("{{")) return 0;
  add_text(rest.front());
  return 2;
}

std::size_t LocationPattern::take_number(std::string_view rest) {
  if (rest.front() != '%' || has_number()) return 0;
  const std::size_t end = rest.find_first_not_of("0123456789", 1);
  if (end == rest.npos || (rest[end] != 'd' && rest[end] != 'u')) return 0;
  parts_.push_back({Kind::number, std::string(rest.substr(1, end - 1))});
  return end + 1;
}

std::size_t LocationPattern::take_field(std::string_view rest) {
  const std::size_t end = rest.front() == '{' ? rest.find('}') : rest.npos;
  if (end == rest.npos) return 0;
  std::string_view field = rest.substr(1, end - 1);
  if (field == "camera") {
    parts_.push_back({Kind::camera});
  } else if (field == "trigger") {
    parts_.push_back({Kind::trigger});
  } else if (take_until(field, ':') == "time") {
    parts_.push_back({Kind::time, field.empty() ? default_time_format : std::string(field)});
  } else {
    return 0;
  }
  return end + 1;
}

void LocationPattern::check_text(const std::string& text) {
  const std::string code = first_match("%[-_0^]?[A-Za-z]", text);
  const std::string field = first_match(R"(\{[^}]*\}?)", text);

  if (pattern_.empty() || pattern_.ends_with('/')) {
    error_ = "location must name a file, such as " + pattern_ + default_pattern + '.';
  } else if (code == "%s" && parts_.size() == 1) {
    error_ = std::string("location takes %d or %05d for the clip's number, or ") + time_example +
             " for its time, but not %s.";
  } else if (!code.empty()) {
    warning_ = "The " + code + " in location stays as it is. For the clip's time, write " +
               time_example + ", and for its number one %d or %05d.";
  } else if (!field.empty()) {
    warning_ = "The " + field + " in location stays as it is. The fields are {camera}, {trigger} " +
               "and " + time_example + '.';
  }
}

Container LocationPattern::container() const {
  const StringPtr lower_case(g_ascii_strdown(pattern_.c_str(), -1));
  return g_str_has_suffix(lower_case.get(), ".mkv") ? Container::matroska : Container::mp4;
}

std::string LocationPattern::fixed_folder() const {
  return StringPtr(g_path_get_dirname(fixed_prefix().c_str())).get();
}

std::string LocationPattern::fixed_prefix() const {
  if (parts_.empty() || parts_.front().kind != Kind::text) return "";
  const std::string& text = parts_.front().text;
  return text.substr(0, text.rfind('/') + 1);
}

bool LocationPattern::has_number() const {
  return std::ranges::find(parts_, Kind::number, &Part::kind) != parts_.end();
}

std::string LocationPattern::expand(const Part& part, const NameFields& fields,
                                    std::uint64_t number) {
  switch (part.kind) {
    case Kind::number: {
      const std::string digits = std::to_string(number);
      const std::size_t width = parse_integer<std::uint8_t>(part.text).value_or(0);
      return std::string(width - std::min(width, digits.size()), '0') + digits;
    }
    case Kind::camera:
      return as_name(fields.camera);
    case Kind::trigger:
      return as_name(fields.trigger);
    case Kind::time:
      return format_utc(part.text, fields.unix_us);
    default:
      return part.text;
  }
}

std::string LocationPattern::name(const NameFields& fields, std::uint64_t number) const {
  std::string name;
  for (const Part& part : parts_) name += expand(part, fields, number);
  if (has_number() || number == 0) return name;
  const std::size_t dot = name.find_last_of("./");
  const bool has_extension = dot != name.npos && name[dot] == '.';
  return name.insert(has_extension ? dot : name.size(), '-' + std::to_string(number));
}

// Matches what follows the fixed prefix in the name of any clip of that camera.
std::string LocationPattern::path_regex(const std::string& camera) const {
  std::string regex;
  for (const Part& part : parts_) {
    if (part.kind == Kind::number) {
      regex += number_regex;
    } else if (part.kind == Kind::trigger) {
      regex += R"([a-z]+(?:[-+].*?)?)";
    } else if (part.kind == Kind::time) {
      regex += time_regex(part.text);
    } else {
      regex += literal_regex(expand(part, {.camera = camera}, 0));
    }
  }
  return regex.substr(literal_regex(fixed_prefix()).size());
}

std::vector<std::string> LocationPattern::level_regexes(const std::string& camera) const {
  const std::string path = path_regex(camera);
  std::vector<std::string> levels;
  for (std::string_view rest = path; !rest.empty();) {
    const std::string_view level = take_until(rest, '/');
    if (!level.empty() && level != literal_regex("."))
      levels.push_back('^' + std::string(level) + "\\z");
  }
  return levels;
}

// Only the level of the path that holds the number is matched, in the folder that it lies in.
NumberedNames LocationPattern::numbered_names(const NameFields& fields) const {
  std::string before_number;
  for (const Part& part : parts_) {
    if (part.kind == Kind::number) break;
    before_number += expand(part, fields, 0);
  }
  const std::vector<std::string> levels = level_regexes(fields.camera);
  return {StringPtr(g_path_get_dirname(before_number.c_str())).get(),
          *std::ranges::find_if(levels, [](const std::string& level) {
            return level.find(number_regex) != level.npos;
          })};
}

}  // namespace cammeta::clipsink
