// SPDX-License-Identifier: LGPL-2.1-or-later
// One file in a folder, and what is known of it.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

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
  // What a digest tells before its series is read. Nothing else is trusted to say which times a
  // file holds, because a clock can do anything between two frames.
  struct Outline {
    CameraLabel label;
    std::string camera;
    Period span;
    // The file has no bearing on times outside this, other than through the alarms that it reports.
    Period reach;
    FieldSet reported;
  };

  ArchiveFile(std::string path, std::uintmax_t size) : path_(std::move(path)), size_(size) {}

  // Reads the outline. A file that has none is collected at once.
  void survey(const FileJob& job);
  // Reads all records, from the digest if there is one, and keeps the recordings.
  void collect(const FileJob& job);
  void list_records(const FileJob& job, CameraState& state);

  void add_to(CameraNames& names) const;
  void take_names(const CameraNames& names);

  std::uintmax_t size() const { return size_; }
  const std::optional<Outline>& outline() const { return outline_; }
  // Absent until the file has been collected.
  std::optional<InputOutcome> outcome() const { return outcome_; }
  // Its camera sends no clock, so a range cannot select from it.
  bool lacks_clock() const;
  const std::vector<Recording>& recordings() const { return recordings_; }

 private:
  std::string path_;
  std::uintmax_t size_;
  std::optional<Outline> outline_;
  std::optional<InputOutcome> outcome_;
  std::vector<Recording> recordings_;
};

}  // namespace cammeta::dump
