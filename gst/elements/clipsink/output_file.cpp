// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/clipsink/output_file.h"

#include <fcntl.h>
#include <glib/gstdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <tuple>
#include <utility>

#include "support/owners.h"

namespace cammeta::clipsink {
namespace {

std::string folder_of(const std::string& path) {
  return StringPtr(g_path_get_dirname(path.c_str())).get();
}

// Puts a new name on the disk. Not every file system can do that, so a failure is ignored.
void sync_name(const std::string& path) {
  const int folder = open(folder_of(path).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder < 0) return;
  fsync(folder);
  close(folder);
}

// Unlike g_mkdir_with_parents, this makes each new folder outlast a power cut. It sets errno.
bool make_folder(const std::string& folder) {
  struct stat status {};
  if (stat(folder.c_str(), &status) == 0) return true;
  const std::string parent = folder_of(folder);
  if (errno != ENOENT || parent == folder || !make_folder(parent)) return false;
  if (mkdir(folder.c_str(), 0777) != 0 && errno != EEXIST) return false;
  sync_name(folder);
  return true;
}

}  // namespace

OutputFile::OutputFile(std::string path, MakeRoom make_room)
    : path_(std::move(path)), make_room_(std::move(make_room)) {
  // Deleting the last old file of a folder removes that folder, which can fall between these steps.
  for (bool has_lost_folder = false;;) {
    if (make_folder(folder_of(path_))) {
      descriptor_ = open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
      if (descriptor_ >= 0) return;
      name_was_taken_ = errno == EEXIST;
    }
    const int error = errno;
    if (error == ENOENT ? std::exchange(has_lost_folder, true) : !makes_room_after(error)) {
      fail_with(error);
      return;
    }
  }
}

OutputFile::~OutputFile() {
  if (descriptor_ < 0) return;
  if (size_ == 0 && is_at_its_path()) unlink(path_.c_str());
  close(descriptor_);
}

bool OutputFile::append(Bytes bytes) {
  if (!problem_.empty()) return false;
  if (!write_at(size_, bytes)) {
    // If this fails too, players still read up to the piece that is cut short.
    std::ignore = ftruncate(descriptor_, static_cast<off_t>(size_));
    std::ignore = fdatasync(descriptor_);
    return false;
  }
  size_ += bytes.size();
  return true;
}

bool OutputFile::overwrite_start(Bytes bytes) { return problem_.empty() && write_at(0, bytes); }

bool OutputFile::write_at(std::uint64_t offset, Bytes bytes) {
  while (!bytes.empty()) {
    const ssize_t written =
        pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (written < 0) {
      const int error = errno;
      if (error == EINTR || makes_room_after(error)) continue;
      return fail_with(error);
    }
    offset += written;
    bytes = bytes.subspan(written);
  }
  return true;
}

bool OutputFile::sync() {
  if (!problem_.empty()) return false;
  // EINVAL means that the file system has no such operation.
  while (fdatasync(descriptor_) != 0 && errno != EINVAL) {
    const int error = errno;
    if (error == EINTR) continue;
    // The kernel may have dropped what it could not write, so the room is for the next file.
    std::ignore = makes_room_after(error);
    return fail_with(error);
  }
  // A recorder writes tens of gigabytes a day that nobody reads, which would fill the page cache.
  posix_fadvise(descriptor_, 0, 0, POSIX_FADV_DONTNEED);
  if (!std::exchange(is_name_synced_, true)) sync_name(path_);
  if (!is_at_its_path()) problem_ = "The file or its folder has been removed or renamed";
  return problem_.empty();
}

bool OutputFile::is_at_its_path() const {
  struct stat opened {};
  struct stat named {};
  return fstat(descriptor_, &opened) == 0 && stat(path_.c_str(), &named) == 0 &&
         opened.st_dev == named.st_dev && opened.st_ino == named.st_ino;
}

bool OutputFile::makes_room_after(int error) const {
  return (error == ENOSPC || error == EDQUOT) && make_room_ && make_room_();
}

bool OutputFile::fail_with(int error) {
  problem_ = g_strerror(error);
  return false;
}

std::string check_folder(const std::string& folder) {
  // Permissions do not tell: they mean nothing to root, and little on a network share.
  const OutputFile trial(folder + "/.cammeta-" + StringPtr(g_uuid_string_random()).get());
  return trial.problem();
}

}  // namespace cammeta::clipsink
