// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/analysis/camera_names.h"

#include <algorithm>
#include <utility>

#include "bits/text.h"
#include "support/owners.h"

namespace cammeta::dump {
namespace {

// Clips overlap by their pre-roll, which is shorter than this.
constexpr std::int64_t longest_overlap_us = G_TIME_SPAN_MINUTE;
// A single picture counts as this long on each side.
constexpr std::int64_t snapshot_margin_us = G_TIME_SPAN_SECOND / 2;

std::int64_t total_length_us(std::span<const Period> periods) {
  std::int64_t sum = 0;
  for (const Period& period : periods) sum += period.length_us();
  return sum;
}

// Both are in order of time.
bool are_simultaneous(std::span<const Period> a, std::span<const Period> b) {
  if (a.empty() || b.empty() || a.back().end_us <= b[0].start_us ||
      b.back().end_us <= a[0].start_us) {
    return false;
  }
  std::int64_t overlap_us = 0;
  for (auto one = a.begin(), other = b.begin(); one != a.end() && other != b.end();) {
    overlap_us += std::max<std::int64_t>(one->clipped_to(*other).length_us(), 0);
    ++(one->end_us < other->end_us ? one : other);
  }
  return overlap_us > longest_overlap_us ||
         2 * overlap_us > std::min(total_length_us(a), total_length_us(b));
}

// How many of the folders in two paths have the same name at the same depth.
int path_likeness(std::string_view a, std::string_view b) {
  int same = 0;
  while (!a.empty() && !b.empty()) same += take_until(a, '/') == take_until(b, '/') ? 1 : 0;
  return same;
}

std::string folded_name(std::string_view name) {
  const StringPtr valid(g_utf8_make_valid(std::string(name).c_str(), -1));
  const StringPtr lower_case(g_utf8_casefold(valid.get(), -1));
  std::string folded = StringPtr(g_utf8_normalize(lower_case.get(), -1, G_NORMALIZE_ALL)).get();
  std::erase_if(folded,
                [](char c) { return std::string_view(" -_:./").find(c) != std::string::npos; });
  return folded;
}

}  // namespace

CameraLabel CameraLabel::of(const Record& identity, const std::string& place, unsigned track) {
  return {std::string(identity.get(fields::camera_id).value_or("")),
          std::string(identity.get(fields::serial).value_or("")),
          track > 1 ? place + ", track " + std::to_string(track) : place};
}

void CameraNames::add(const CameraLabel& label, std::span<const Period> recorded) {
  if (!label.id.empty() || label.serial.empty()) return;
  Place& place = by_serial_[label.serial][label.place];
  for (const Period& period : recorded) {
    place.recorded.push_back(period.padded(period.length_us() == 0 ? snapshot_margin_us : 0));
  }
}

void CameraNames::settle() {
  for (auto& [serial, places] : by_serial_) settle(serial, places);
}

// Each place joins the stream with the most similar path, among those that it can belong to.
void CameraNames::settle(const std::string& serial, Places& places) {
  using Stream = std::vector<Places::value_type*>;
  std::vector<Stream> streams;
  for (auto& entry : places) {
    const std::string& path = entry.first;
    std::vector<Period>& recorded = entry.second.recorded;
    join_periods(recorded, 0);
    const auto rank = [&](const Stream& stream) {
      const bool clashes = std::ranges::any_of(stream, [&](const auto* other) {
        return are_simultaneous(other->second.recorded, recorded);
      });
      return clashes ? -1 : path_likeness(stream.back()->first, path);
    };
    const auto best = std::ranges::max_element(streams, {}, rank);
    (best == streams.end() || rank(*best) < 0 ? streams.emplace_back() : *best).push_back(&entry);
  }
  for (const Stream& stream : streams) {
    const std::string name = streams.size() == 1 ? serial : serial + " (" + stream[0]->first + ')';
    for (auto* entry : stream) entry->second.camera = name;
  }
}

std::string CameraNames::name_of(const CameraLabel& label) const {
  if (!label.id.empty() || label.serial.empty()) return label.name();
  return by_serial_.at(label.serial).at(label.place).camera;
}

bool is_camera_called(std::string_view camera, std::string_view typed) {
  const std::string wanted = folded_name(typed);
  const auto is_called = [&](std::string_view name) {
    return folded_name(name) == wanted || folded_name(name.substr(name.rfind('/') + 1)) == wanted;
  };
  // One of several streams of a device answers to the serial, and to its own folder.
  const std::size_t place = camera.ends_with(')') ? camera.find(" (") : std::string_view::npos;
  return is_called(camera) || (place != std::string_view::npos &&
                               (is_called(camera.substr(0, place)) ||
                                is_called(camera.substr(place + 2, camera.size() - place - 3))));
}

}  // namespace cammeta::dump
