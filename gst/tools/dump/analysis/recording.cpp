// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/analysis/recording.h"

#include <algorithm>
#include <utility>

namespace cammeta::dump {

void RecordingBuilder::add(const Record& record, const FrameTime& time) {
  // A track that has a clock starts with its first record that has a time.
  if (!std::exchange(has_records_, true) || (time.common_us && !recording_.first.common_us)) {
    recording_.first = time;
    recording_.first_received_us = reception_time_of(record);
  }
  recording_.last = time;
  if (!time.common_us) return;
  coverage_.add(*time.common_us, record.counts_whole_seconds());
  if (!GST_CLOCK_TIME_IS_VALID(time.stream_time)) return;
  const std::int64_t lead_us =
      *time.common_us - static_cast<std::int64_t>(GST_TIME_AS_USECONDS(time.stream_time));
  const Period lead{lead_us, lead_us};
  recording_.clock_lead = recording_.clock_lead.value_or(lead).extended_to(lead);
}

Recording RecordingBuilder::finish(const FirstReports& first_reports) {
  recording_.covered = coverage_.periods();
  recording_.longest_step_us = coverage_.longest_step_us();
  recording_.first_reports = first_reports;
  recording_.events.shrink_to_fit();
  return std::move(recording_);
}

}  // namespace cammeta::dump
