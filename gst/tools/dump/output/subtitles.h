// SPDX-License-Identifier: LGPL-2.1-or-later
// SubRip (SRT) subtitles that show the camera's clock, its name and its alarms.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "state/alarm.h"
#include "tools/dump/analysis/frame_time.h"

namespace cammeta::dump {

// A new subtitle begins with each second of the camera's clock, and whenever the alarms change.
class Subtitles {
 public:
  // Takes the records in presentation order, and returns the subtitles that have become complete.
  // `alarms` are those that are on.
  std::string add(const Record& record, const FrameTime& time, std::vector<Alarm> alarms);
  std::string finish();

 private:
  GstClockTime position_of(const FrameTime& time);
  // Keeps the clock running between two records, since some cameras send one for each key frame.
  void run_until(GstClockTime position);
  void show(GstClockTime position, const std::string& text);
  std::string text_at(GstClockTime position) const;

  std::string name_;
  std::string alarms_;
  // The camera's wall clock as it stood at `clock_position_`.
  std::optional<std::int64_t> wall_us_;
  GstClockTime clock_position_ = 0;

  bool has_records_ = false;
  // Where the last record lies in the video, and how far behind the one before it.
  GstClockTime position_ = 0;
  GstClockTime step_ = 0;
  // What is added to a stream time to give a position.
  GstClockTime shift_ = 0;

  std::string shown_;
  GstClockTime shown_since_ = 0;
  guint64 count_ = 0;
  std::string complete_;
};

}  // namespace cammeta::dump
