// SPDX-License-Identifier: LGPL-2.1-or-later
// Names for files that must not replace others.
#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <string>

namespace cammeta::dump {

// gate.mp4 for 1, and gate-2.mp4 for 2. The path must have a suffix.
inline std::string numbered_path(std::string path, unsigned number) {
  return number == 1 ? path : path.insert(path.rfind('.'), '-' + std::to_string(number));
}

// Makes an empty file, which the caller may then replace. False, with errno set, if it cannot or
// the name is taken. Unlike link(), this works on the FAT of a memory stick.
inline bool reserve_path(const std::string& path) {
  const int descriptor = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  return descriptor >= 0 && close(descriptor) == 0;
}

}  // namespace cammeta::dump
