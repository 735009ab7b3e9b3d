// SPDX-License-Identifier: LGPL-2.1-or-later
// Searches folders of recordings as one archive, in which files are grouped by their camera and
// ordered by its clock.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tools/dump/analysis/history.h"
#include "tools/dump/archive/archive_file.h"

namespace cammeta::dump {

// Files are read on several threads, each file by one of them. Events are joined afterwards, so the
// order in which the files are read does not matter.
class Archive {
 public:
  Archive(const DumpOptions& options, Output& output) : options_(options), output_(output) {}

  // Prints what the options ask for. False if a file or a folder could not be read.
  bool search(const std::vector<std::string>& folders);

  // What the search has collected. It lasts as long as the archive.
  std::vector<const Recording*> recordings() const;

 private:
  using Files = std::vector<ArchiveFile*>;

  Files select(const std::function<bool(const ArchiveFile&)>& is_wanted);
  void read_each(const Files& files, const char* activity, unsigned threads,
                 const std::function<void(ArchiveFile&, const FileJob&)>& read);

  void list_records();
  std::vector<CameraHistory> find_histories();
  void print(const std::vector<CameraHistory>& histories);
  void account_for_files(std::size_t special_files);
  void explain_empty_range();

  const DumpOptions& options_;
  Output& output_;
  // What messages call the folders.
  std::string name_;
  std::vector<ArchiveFile> files_;
};

}  // namespace cammeta::dump
