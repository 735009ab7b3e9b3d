// SPDX-License-Identifier: LGPL-2.1-or-later
// Joins the recordings of each camera into one history, in which an event can cross files.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "tools/dump/analysis/recording.h"

namespace cammeta::dump {

// Files that lie further apart than this have a gap between them, however seldom their camera sends
// a record. Snapshots at longer intervals were taken on an alarm, not on a timer.
inline constexpr std::int64_t longest_step_between_files_us = 3 * G_TIME_SPAN_MINUTE;

struct JoinedEvent {
  Event event;
  // Where the event starts and ends. Each of its two stream times belongs to that recording.
  const Recording* start_in;
  const Recording* end_in;
  // The file that --pictures has saved for it.
  std::string picture;

  GstClockTime duration() const;
};

struct CameraHistory {
  std::string camera;
  std::string vendor;
  std::string text;
  // Its clock shows local time, and no time zone was given for it.
  bool lacks_utc = false;
  std::uint64_t files = 0;
  std::uint64_t records = 0;
  // The recordings that have a clock, in order of their start.
  std::vector<const Recording*> recordings;
  // The recorded parts of the range, in order of time, with a gap between each and the next.
  std::vector<Period> covered;
  // In order of their start.
  std::vector<JoinedEvent> events;

  std::vector<Period> gaps() const;
  std::int64_t covered_us() const;
  std::map<std::string, guint64> count_events() const;
};

// Returns a history for each camera that has anything inside the range, in order of their names.
// Events that touch the range are whole. Every recording needs a `camera`, and must outlive the
// result.
std::vector<CameraHistory> join_recordings(std::span<const Recording* const> recordings,
                                           const Period& range);

// Events with no clock come last, by file and stream time.
bool starts_before(const JoinedEvent& a, const JoinedEvent& b);

}  // namespace cammeta::dump
