// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tests/gst/elements/clipsink/faulty_disk.h"

#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <string>

#include "tests/support/pipeline.h"

namespace cammeta {
namespace {

struct DiskState {
  std::size_t free_space = SIZE_MAX;
  bool has_snapshot = false;
  bool fails_syncs = false;
  bool is_stalled = false;
  bool has_stalled_writer = false;
  bool keeps_states = false;
  std::vector<ByteVector> written_states;
  std::vector<ByteVector> synced_states;
};

std::mutex mutex;
std::condition_variable changed;
DiskState disk;

template <typename Use>
auto with_disk(Use use) {
  const std::scoped_lock lock(mutex);
  changed.notify_all();
  return use();
}

ByteVector content_of(int descriptor) {
  return read_file("/proc/self/fd/" + std::to_string(descriptor));
}

}  // namespace

FaultyDisk::FaultyDisk() {
  with_disk([] { disk = {}; });
}
FaultyDisk::~FaultyDisk() {
  with_disk([] { disk = {}; });
}

void FaultyDisk::set_free_space(std::size_t bytes) {
  with_disk([&] { disk.free_space = bytes; });
}
void FaultyDisk::keep_snapshot() {
  with_disk([] { disk.has_snapshot = true; });
}
void FaultyDisk::fail_syncs() {
  with_disk([] { disk.fails_syncs = true; });
}
void FaultyDisk::stall(bool is_stalled) {
  with_disk([&] { disk.is_stalled = is_stalled; });
}
bool FaultyDisk::has_stalled_writer() {
  return with_disk([] { return disk.has_stalled_writer; });
}
void FaultyDisk::keep_states() {
  with_disk([] { disk.keeps_states = true; });
}

std::vector<ByteVector> FaultyDisk::written_states() {
  return with_disk([] { return disk.written_states; });
}

std::vector<ByteVector> FaultyDisk::synced_states() {
  return with_disk([] { return disk.synced_states; });
}

// The labels give these the C library's names without clashing with its declarations.
#pragma GCC visibility push(default)
ssize_t faulty_write(int descriptor, const void* data, size_t size, off_t offset) asm("pwrite64");
int faulty_sync(int descriptor) asm("fdatasync");
int faulty_unlink(int folder, const char* name, int flags) asm("unlinkat");
#pragma GCC visibility pop

ssize_t faulty_write(int descriptor, const void* data, size_t size, off_t offset) {
  std::unique_lock lock(mutex);
  disk.has_stalled_writer = disk.is_stalled;
  changed.wait(lock, [] { return !disk.is_stalled; });
  if (disk.free_space == 0) {
    errno = ENOSPC;
    return -1;
  }
  size = std::min(size, disk.free_space);
  disk.free_space -= size;
  const ssize_t written = syscall(SYS_pwrite64, descriptor, data, size, offset);
  if (disk.keeps_states) disk.written_states.push_back(content_of(descriptor));
  return written;
}

int faulty_unlink(int folder, const char* name, int flags) {
  struct stat status {};
  const bool is_file = flags == 0 && fstatat(folder, name, &status, 0) == 0;
  const std::scoped_lock lock(mutex);
  if (is_file && !disk.has_snapshot) {
    disk.free_space += std::min<std::size_t>(status.st_size, SIZE_MAX - disk.free_space);
  }
  return static_cast<int>(syscall(SYS_unlinkat, folder, name, flags));
}

int faulty_sync(int descriptor) {
  const std::scoped_lock lock(mutex);
  if (disk.fails_syncs) {
    errno = EIO;
    return -1;
  }
  if (disk.keeps_states) disk.synced_states.push_back(content_of(descriptor));
  return static_cast<int>(syscall(SYS_fdatasync, descriptor));
}

}  // namespace cammeta
