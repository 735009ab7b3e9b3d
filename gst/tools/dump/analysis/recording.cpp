// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/analysis/recording.h"

#include <algorithm>
#include <utility>

namespace cammeta::dump {

void name_camera(Recording& recording, const std::string& place) {
  if (!recording.camera.empty()) return;
  recording.camera = place;
  if (recording.track > 1) recording.camera += ", track " + std::to_string(recording.track);
}

void RecordingBuilder::add(const Record& record, const FrameTime& time) {
  if (!std::exchange(has_records_, true)) recording_.first = time;
  recording_.last = time;
  if (!time.common_us) return;
  if (!first_with_clock_.common_us) first_with_clock_ = time;
  coverage_.add(*time.common_us, record.counts_whole_seconds());
}

Recording RecordingBuilder::finish(const FirstReports& first_reports) {
  recording_.covered = coverage_.periods();
  recording_.longest_step_us = coverage_.longest_step_us();
  recording_.first_reports = first_reports;

  // Records can come before the first one that has a clock.
  const auto place = [&](FrameTime& time) {
    if (!time.common_us) time.common_us = estimate_common_us(time.stream_time, first_with_clock_);
  };
  if (recording_.has_clock() && !recording_.first.common_us) {
    place(recording_.first);
    std::int64_t& start_us = recording_.covered.front().start_us;
    start_us = std::min(start_us, recording_.first.common_us.value_or(start_us));
  }
  for (Event& event : recording_.events) {
    place(event.start);
    place(event.end);
  }
  recording_.events.shrink_to_fit();
  return std::move(recording_);
}

}  // namespace cammeta::dump
