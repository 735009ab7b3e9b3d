// SPDX-License-Identifier: LGPL-2.1-or-later
// What is kept of one track of one file, so that it can be joined to its camera's other files.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "tools/dump/analysis/camera_names.h"
#include "tools/dump/analysis/coverage.h"
#include "tools/dump/analysis/events.h"
#include "tools/dump/time/period.h"

namespace cammeta::dump {

struct Recording {
  std::string source;
  // From 1, or 0 if the file has only one.
  unsigned track = 0;
  CameraLabel label;
  // The name under which it is joined to others, which CameraNames gives.
  std::string camera;
  std::string vendor;
  std::string text;
  // The records inside the range that was asked for.
  std::uint64_t records = 0;

  // The first and the last record. Their `common_us` is absent if the camera sends no clock.
  FrameTime first;
  FrameTime last;
  std::vector<Period> covered;
  std::int64_t longest_step_us = 0;
  // The first record's time of reception.
  std::optional<std::int64_t> first_received_us;
  // The least and the most by which the common clock is ahead of stream time, if there are both.
  std::optional<Period> clock_lead;
  // It is a finished clip that has not been changed, so its index can be trusted for a seek.
  bool has_digest = false;

  std::vector<Event> events;
  FirstReports first_reports;

  bool has_clock() const { return !covered.empty(); }
  // The recording must have a clock.
  Period span() const { return {covered.front().start_us, covered.back().end_us}; }
};

// Takes one track's records in presentation order, and the events among them.
class RecordingBuilder {
 public:
  void add(const Record& record, const FrameTime& time);
  void add(const Event& event) { recording_.events.push_back(event); }

  // Leaves the names and the count of records for the caller to fill in.
  Recording finish(const FirstReports& first_reports);

 private:
  Recording recording_;
  Coverage coverage_;
  bool has_records_ = false;
};

}  // namespace cammeta::dump
