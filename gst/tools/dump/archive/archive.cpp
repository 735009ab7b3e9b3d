// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/archive/archive.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <map>
#include <mutex>
#include <thread>
#include <utility>

#include "tools/dump/archive/folder_walk.h"
#include "tools/dump/output/cells.h"
#include "tools/dump/stop.h"

namespace cammeta::dump {
namespace {

// More readers than this only make a disk seek.
constexpr unsigned most_threads = 4;
constexpr std::chrono::milliseconds progress_interval(100);

// An event that is on at an edge of the range is followed outwards by these steps. The last is the
// limit, so that an input which is always on does not have the whole archive read.
constexpr std::int64_t margins_us[] = {15 * G_TIME_SPAN_SECOND, 2 * G_TIME_SPAN_MINUTE,
                                       10 * G_TIME_SPAN_MINUTE};

unsigned reader_threads() { return std::min(g_get_num_processors(), most_threads); }

// Widens the period that is read of a camera, on each side where it cuts one of the events.
Period widen(Period read, const CameraHistory& history, const Period& range,
             std::int64_t margin_us) {
  Period wider = read;
  for (const JoinedEvent& joined : history.events) {
    const auto span = joined.event.span();
    if (!span) continue;
    // A file's first report of an alarm can come some records after its start.
    const Recording& first = *joined.start_in;
    if (joined.event.already_on && first.span().start_us <= read.start_us + first.longest_step_us) {
      wider.start_us = range.start_us - margin_us;
    }
    if (joined.event.unfinished && span->end_us >= read.end_us - joined.end_in->longest_step_us) {
      wider.end_us = range.end_us + margin_us;
    }
  }
  return wider;
}

}  // namespace

bool Archive::search(const std::vector<std::string>& folders) {
  for (const std::string& folder : folders) cells::append(name_, folder, ", ");
  FolderListing listing = list_folders(folders);
  for (const std::string& problem : listing.problems) output_.say(problem);
  files_.reserve(listing.files.size());
  for (auto& [path, size] : std::exchange(listing.files, {}))
    files_.emplace_back(std::move(path), size);

  if (options_.range.is_bounded() || options_.shows_records()) {
    read_each(select([](const ArchiveFile& /*file*/) { return true; }), "looking at",
              reader_threads(), &ArchiveFile::survey);
  }
  if (options_.shows_records()) list_records();
  if (options_.needs_events()) print(find_histories());

  if (stop_signal() != 0) {
    output_.say(name_ + ": The search was stopped, so its results are incomplete.");
  } else if (!stop_requested()) {
    account_for_files(listing.special_files);
  }
  return listing.problems.empty() &&
         std::ranges::count(files_, InputOutcome::failed, &ArchiveFile::outcome) == 0;
}

std::vector<const Recording*> Archive::recordings() const {
  std::vector<const Recording*> all;
  for (const ArchiveFile& file : files_) {
    for (const Recording& recording : file.recordings()) all.push_back(&recording);
  }
  return all;
}

Archive::Files Archive::select(const std::function<bool(const ArchiveFile&)>& is_wanted) {
  Files selected;
  for (ArchiveFile& file : files_) {
    if (is_wanted(file)) selected.push_back(&file);
  }
  return selected;
}

// The calling thread shows the progress, by bytes, while the others read.
void Archive::read_each(const Files& files, const char* activity, unsigned threads,
                        const std::function<void(ArchiveFile&, const FileJob&)>& read) {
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
      read(file, {options_, output_, worker.percent});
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
    const std::string status = name_ + " (" + activity + " file " + std::to_string(next) + " of " +
                               std::to_string(files.size()) + ')';
    lock.unlock();
    output_.tick(status,
                 static_cast<unsigned>(bytes * 100 / std::max<std::uintmax_t>(all_bytes, 1)));
    lock.lock();
  }
  lock.unlock();
  for (Worker& worker : workers) worker.thread.join();
}

void Archive::list_records() {
  Files files = select([&](const ArchiveFile& file) { return file.may_touch(options_.range); });
  std::ranges::stable_sort(files, {}, [](const ArchiveFile* file) {
    return std::pair(file->camera(), file->span() ? file->span()->start_us : Period::unbounded);
  });
  std::string camera;
  CameraState state;
  read_each(files, "reading", 1, [&](ArchiveFile& file, const FileJob& job) {
    if (std::exchange(camera, file.camera()) != file.camera()) state.reset();
    file.list_records(job, state);
  });
}

std::vector<CameraHistory> Archive::find_histories() {
  const Period& range = options_.range;
  // The cameras for which more than the range is read.
  std::map<std::string, Period> widened;
  const auto period_of = [&](const std::string& camera) {
    const auto found = widened.find(camera);
    return found == widened.end() ? range : found->second;
  };
  const auto collect = [&] {
    const Files files = select(
        [&](const ArchiveFile& file) { return file.has_unread_part_in(period_of(file.camera())); });
    read_each(files, "reading", reader_threads(), [&](ArchiveFile& file, const FileJob& job) {
      file.collect(job, period_of(file.camera()));
    });
    return join_recordings(recordings(), range);
  };

  std::vector<CameraHistory> histories = collect();
  for (const std::int64_t margin_us : margins_us) {
    bool is_wider = false;
    for (const CameraHistory& history : histories) {
      const Period before = period_of(history.camera);
      const Period after = widen(before, history, range, margin_us);
      is_wider |= after != before;
      widened[history.camera] = after;
    }
    if (!is_wider) break;
    histories = collect();
  }
  return histories;
}

void Archive::print(const std::vector<CameraHistory>& histories) {
  if (options_.events) {
    std::vector<std::pair<const CameraHistory*, const JoinedEvent*>> events;
    for (const CameraHistory& history : histories) {
      for (const JoinedEvent& event : history.events) events.emplace_back(&history, &event);
    }
    std::ranges::stable_sort(
        events, [](const auto& a, const auto& b) { return starts_before(*a.second, *b.second); });
    for (const auto& [history, event] : events) output_.print(*history, *event);
    if (events.empty() && !histories.empty() && !stop_requested()) {
      output_.say(name_ + ": " + explain_no_events(options_));
    }
  }
  if (!options_.summary) return;
  for (const CameraHistory& history : histories) output_.print(history);
}

void Archive::account_for_files(std::size_t special_files) {
  const auto tell = [&](std::size_t count, const char* one, const char* many) {
    if (count == 0) return;
    output_.say(name_ + ": Passed over " + cells::count(count, "file") + " that " +
                (count == 1 ? one : many) + '.');
  };
  const auto count_of = [&](InputOutcome outcome) {
    return static_cast<std::size_t>(std::ranges::count(files_, outcome, &ArchiveFile::outcome));
  };
  const std::size_t not_video = count_of(InputOutcome::not_video);
  const std::size_t silent = count_of(InputOutcome::no_records);
  tell(not_video + special_files, "is not video", "are not video");
  tell(silent + count_of(InputOutcome::no_readable_records), "has no camera metadata",
       "have no camera metadata");
  if (options_.range.is_bounded()) {
    tell(static_cast<std::size_t>(std::ranges::count_if(files_, &ArchiveFile::lacks_clock)),
         "has no clock to compare with the range", "have no clock to compare with the range");
    explain_empty_range();
  }
  if (const std::size_t failed = count_of(InputOutcome::failed); failed > 0) {
    output_.say(name_ + ": " + cells::count(failed, "file") + " could not be read.");
  }

  if (not_video == files_.size()) {
    output_.say(name_ + ": No video found.");
  } else if (not_video + silent == files_.size()) {
    output_.advise();
  }
}

// A wrong day or zone is the usual cause, so the message shows the times that there are.
void Archive::explain_empty_range() {
  Period all{Period::unbounded, -Period::unbounded};
  for (const ArchiveFile& file : files_) {
    const auto span = file.span();
    if (!span) continue;
    if (options_.range.touches(*span)) return;
    all = {std::min(all.start_us, span->start_us), std::max(all.end_us, span->end_us)};
  }
  if (all.length_us() < 0 || std::ranges::any_of(recordings(), &Recording::records)) return;
  output_.say(name_ + ": Nothing was recorded in that range of time. The recordings run from " +
              cells::zoned_time(all.start_us, options_.zone) + " to " +
              cells::zoned_time(all.end_us, options_.zone) + '.');
}

}  // namespace cammeta::dump
