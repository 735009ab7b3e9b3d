// SPDX-License-Identifier: LGPL-2.1-or-later
// Searches folders of recordings as one archive, in which files are grouped by their camera and
// ordered by its clock.
#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "tools/dump/analysis/history.h"
#include "tools/dump/archive/reader_pool.h"

namespace cammeta::dump {

// Files are read on several threads, each file by one of them. Events are joined afterwards, so the
// order in which the files are read does not matter.
class Archive {
 public:
  Archive(const DumpOptions& options, Output& output) : options_(options), output_(output) {}

  // Does what the options ask for, with these folders and files. False if any of it failed.
  bool search(const std::vector<std::string>& paths);

  // What the search has collected. It lasts as long as the archive.
  std::vector<const Recording*> recordings() const;

 private:
  using Files = std::vector<ArchiveFile*>;

  Files select(const std::function<bool(const ArchiveFile&)>& is_wanted);

  // False if --camera names none of them.
  bool choose_cameras();
  std::vector<CameraHistory> find_histories();
  void list_records();
  void print(const std::vector<CameraHistory>& histories);
  void account_for_files(std::size_t special_files, bool is_range_empty);
  void explain_empty_range();

  const DumpOptions& options_;
  Output& output_;
  // What messages call the folders.
  std::string name_;
  ReaderPool readers_{options_, output_, name_};
  std::vector<ArchiveFile> files_;
  // The cameras that are searched.
  std::set<std::string> cameras_;
};

}  // namespace cammeta::dump
