// SPDX-License-Identifier: LGPL-2.1-or-later
// Lists the files below some folders.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace cammeta::dump {

struct FolderListing {
  struct File {
    std::string path;
    std::uintmax_t size;
  };

  // In the order of their paths.
  std::vector<File> files;
  // Pipes, sockets and devices, which are never opened, and links that lead nowhere.
  std::size_t special_files = 0;
  // A message for each folder or file that could not be examined.
  std::vector<std::string> problems;
};

bool is_folder(const std::string& path);

// Follows symbolic links, and enters each folder once however many ways lead to it.
FolderListing list_folders(const std::vector<std::string>& folders);

// The folder that holds a file, without a slash at its end.
std::string folder_of(const std::string& path);

}  // namespace cammeta::dump
