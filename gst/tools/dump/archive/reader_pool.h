// SPDX-License-Identifier: LGPL-2.1-or-later
// Reads many files on a few threads, and shows the progress.
#pragma once

#include <functional>
#include <span>
#include <string>

#include "tools/dump/archive/archive_file.h"

namespace cammeta::dump {

struct ReaderPool {
  using Reader = std::function<void(ArchiveFile&, const FileJob&)>;

  const DumpOptions& options;
  Output& output;
  // What the progress line calls the folders.
  const std::string& name;

  // Both return when all files have been read, or a stop has been asked for.
  void read_side_by_side(std::span<ArchiveFile* const> files, const char* activity,
                         const Reader& read) const;
  void read_in_turn(std::span<ArchiveFile* const> files, const char* activity,
                    const Reader& read) const {
    read_each(files, activity, 1, read);
  }

 private:
  void read_each(std::span<ArchiveFile* const> files, const char* activity, unsigned threads,
                 const Reader& read) const;
};

}  // namespace cammeta::dump
