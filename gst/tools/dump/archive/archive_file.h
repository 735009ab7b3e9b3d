// SPDX-License-Identifier: LGPL-2.1-or-later
// One file in a folder: what is known of it, and which part of it a range of time needs.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "tools/dump/input/sources.h"
#include "tools/dump/results/input_results.h"

namespace cammeta::dump {

// What a worker needs to read a file.
struct FileJob {
  const DumpOptions& options;
  Output& output;
  // The progress through the file.
  std::atomic<unsigned>& percent;
};

class ArchiveFile {
 public:
  ArchiveFile(std::string path, std::uintmax_t size) : path_(std::move(path)), size_(size) {}

  // Reads the first and the last records, to learn the camera and the span of time.
  void survey(const FileJob& job);

  // Whether collect() would read more of the file for that range than it has so far.
  bool has_unread_part_in(const Period& range) const;
  void collect(const FileJob& job, const Period& range);

  bool may_touch(const Period& range) const { return excerpt_for(range).has_value(); }
  void list_records(const FileJob& job, CameraState& state);

  const std::string& path() const { return path_; }
  std::uintmax_t size() const { return size_; }
  // Absent while the file has not been read, unless the survey found that it is not video.
  std::optional<InputOutcome> outcome() const { return outcome_; }
  // Its camera sends no clock, so a range cannot select from it.
  bool lacks_clock() const;
  const std::vector<Recording>& recordings() const { return recordings_; }

  // These are what the survey found.
  std::string camera() const;
  std::optional<Period> span() const { return span_; }

 private:
  std::optional<Excerpt> excerpt_for(const Period& wanted) const;

  std::string path_;
  std::uintmax_t size_;
  std::optional<InputOutcome> outcome_;

  std::string camera_;
  std::optional<Period> span_;
  // A range may lie between two records. The records this far outside it tell what was on inside.
  std::int64_t reach_us_ = 0;
  // The stream time at the start of the span, if stream time keeps pace with the camera's clock.
  std::optional<GstClockTime> start_stream_time_;

  std::optional<Excerpt> collected_;
  std::vector<Recording> recordings_;
};

}  // namespace cammeta::dump
