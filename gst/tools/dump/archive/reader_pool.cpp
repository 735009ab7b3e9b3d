// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/archive/reader_pool.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>

#include "tools/dump/stop.h"

namespace cammeta::dump {
namespace {

// More readers than this only make a disk seek.
constexpr unsigned most_threads = 4;
constexpr std::chrono::milliseconds progress_interval(100);

}  // namespace

void ReaderPool::read_side_by_side(std::span<ArchiveFile* const> files, const char* activity,
                                   const Reader& read) const {
  read_each(files, activity, std::min(g_get_num_processors(), most_threads), read);
}

// The calling thread shows the progress, by bytes, while the others read.
void ReaderPool::read_each(std::span<ArchiveFile* const> files, const char* activity,
                           unsigned threads, const Reader& read) const {
  struct Worker {
    std::atomic<unsigned> percent = 0;
    std::uintmax_t file_size = 0;
    std::thread thread;
  };
  std::vector<Worker> workers(std::min<std::size_t>(threads, files.size()));
  std::mutex mutex;
  std::condition_variable ended;
  std::size_t working = workers.size();
  std::size_t next = 0;
  std::uintmax_t bytes_done = 0;

  const auto work = [&](Worker& worker) {
    std::unique_lock lock(mutex);
    while (next < files.size() && !stop_requested()) {
      ArchiveFile& file = *files[next++];
      worker.file_size = file.size();
      worker.percent = 0;
      lock.unlock();
      read(file, {options, output, worker.percent});
      lock.lock();
      bytes_done += std::exchange(worker.file_size, 0);
    }
    --working;
    ended.notify_one();
  };
  for (Worker& worker : workers) worker.thread = std::thread(work, std::ref(worker));

  std::uintmax_t all_bytes = 0;
  for (const ArchiveFile* file : files) all_bytes += file->size();
  std::unique_lock lock(mutex);
  while (!ended.wait_for(lock, progress_interval, [&] { return working == 0; })) {
    std::uintmax_t bytes = bytes_done;
    for (const Worker& worker : workers) bytes += worker.file_size / 100 * worker.percent;
    const std::string status = name + " (" + activity + " file " + std::to_string(next) + " of " +
                               std::to_string(files.size()) + ')';
    lock.unlock();
    output.tick(status,
                static_cast<unsigned>(bytes * 100 / std::max<std::uintmax_t>(all_bytes, 1)));
    lock.lock();
  }
  lock.unlock();
  for (Worker& worker : workers) worker.thread.join();
}

}  // namespace cammeta::dump
