// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/archive/folder_walk.h"

#include <glib.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <deque>
#include <filesystem>
#include <set>
#include <utility>

#include "support/owners.h"

namespace cammeta::dump {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> entries_of(const std::string& folder, std::error_code& error) {
  std::vector<std::string> paths;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    paths.push_back(entry->path().native());
  }
  std::ranges::sort(paths);
  return paths;
}

}  // namespace

bool is_folder(const std::string& path) {
  return g_file_test(path.c_str(), G_FILE_TEST_IS_DIR) != FALSE;
}

FolderListing list_folders(const std::vector<std::string>& folders) {
  FolderListing listing;
  std::set<std::pair<dev_t, ino_t>> entered;
  // Links wait until the end, so that a folder goes by its own name and not by one like "latest".
  std::deque<std::string> waiting(folders.begin(), folders.end());
  while (!waiting.empty()) {
    std::string path = std::move(waiting.front());
    waiting.pop_front();
    struct stat status {};
    if (stat(path.c_str(), &status) != 0 && errno != ENOENT && errno != ELOOP) {
      listing.problems.push_back(path + ": " + g_strerror(errno));
    } else if (S_ISREG(status.st_mode)) {
      listing.files.push_back({std::move(path), static_cast<std::uintmax_t>(status.st_size)});
    } else if (!S_ISDIR(status.st_mode)) {
      ++listing.special_files;
    } else if (entered.emplace(status.st_dev, status.st_ino).second) {
      std::error_code error;
      for (std::string& entry : entries_of(path, error)) {
        const bool is_link = g_file_test(entry.c_str(), G_FILE_TEST_IS_SYMLINK) != FALSE;
        waiting.insert(is_link ? waiting.end() : waiting.begin(), std::move(entry));
      }
      if (error) listing.problems.push_back(path + ": " + error.message());
    }
  }
  std::ranges::sort(listing.files, {}, &FolderListing::File::path);
  return listing;
}

std::string folder_of(const std::string& path) {
  return StringPtr(g_path_get_dirname(path.c_str())).get();
}

}  // namespace cammeta::dump
