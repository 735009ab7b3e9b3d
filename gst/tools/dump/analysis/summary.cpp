// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/analysis/summary.h"

#include <algorithm>

namespace cammeta::dump {
namespace {

constexpr const FieldOf<Type::text>* identity_fields[] = {&fields::vendor,  &fields::camera_id,
                                                          &fields::carrier, &fields::text,
                                                          &fields::serial,  &fields::firmware};

// A stream can name ever new rules, but a summary has to stay short.
constexpr std::size_t most_labels = 64;

void collect_labels(const Record& record, const Field& field, std::set<std::string>& labels) {
  if (!record.has(field)) return;
  for (const std::string_view label : record.texts(field)) {
    if (labels.size() < most_labels) labels.emplace(label);
  }
}

}  // namespace

void Summary::identify(const Record& record) {
  for (const Field* field : identity_fields) {
    if (record.has(*field) && !identity.has(*field)) identity.copy_value(*field, record);
  }
}

void Summary::add(const Record& record, const FrameTime& now) {
  record.present().for_each([&](const Field& field) { field_set.insert(field); });
  collect_labels(record, fields::classes, classes);
  collect_labels(record, fields::rules, rules);
  add_repeat(now);
}

void Summary::add_repeat(const FrameTime& now) {
  ++records;
  if (GST_CLOCK_TIME_IS_VALID(now.stream_time)) {
    const bool is_first = !GST_CLOCK_TIME_IS_VALID(end.stream_time);
    start.stream_time = std::min(start.stream_time, now.stream_time);
    end.stream_time = is_first ? now.stream_time : std::max(end.stream_time, now.stream_time);
  }
  for (const auto clock : {&FrameTime::unix_us, &FrameTime::local_us}) {
    const auto& reading = now.*clock;
    if (!reading) continue;
    start.*clock = std::min((start.*clock).value_or(*reading), *reading);
    end.*clock = std::max((end.*clock).value_or(*reading), *reading);
  }
}

}  // namespace cammeta::dump
