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

struct JoinedEvent {
  Event event;
  // Where the event starts and ends. Each of its two stream times belongs to that recording.
  const Recording* start_in;
  const Recording* end_in;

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
  // In order of time, with a gap between each and the next. Empty if the camera sends no clock.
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
