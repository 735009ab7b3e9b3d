// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/archive/archive.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "meta/silence_hint.h"
#include "tools/dump/archive/folder_walk.h"
#include "tools/dump/archive/relevance.h"
#include "tools/dump/handover/export.h"
#include "tools/dump/handover/pictures.h"
#include "tools/dump/output/cells.h"
#include "tools/dump/stop.h"
#include "vendors/vendors.h"

namespace cammeta::dump {

bool Archive::search(const std::vector<std::string>& paths) {
  for (const std::string& path : paths) cells::append(name_, path, ", ");
  FolderListing listing = list_folders(paths);
  for (const std::string& problem : listing.problems) output_.say(problem);
  files_.reserve(listing.files.size());
  for (auto& [path, size] : std::exchange(listing.files, {})) {
    files_.emplace_back(std::move(path), size);
  }

  readers_.read_side_by_side(select([](const ArchiveFile& /*file*/) { return true; }), "looking at",
                             &ArchiveFile::survey);
  bool has_succeeded = choose_cameras() && listing.problems.empty();
  std::vector<CameraHistory> histories = find_histories();
  if (options_.shows_records()) list_records();
  if (!options_.pictures.empty()) has_succeeded &= save_pictures(histories, options_, output_);
  print(histories);
  if (!options_.export_path.empty() && !stop_requested()) {
    has_succeeded &= export_video(histories, options_, output_);
  }

  if (stop_signal() != 0) {
    output_.say(name_ + ": The search was stopped, so its results are incomplete.");
  } else if (!stop_requested()) {
    account_for_files(listing.special_files, histories.empty());
  }
  return has_succeeded &&
         std::ranges::count(files_, InputOutcome::failed, &ArchiveFile::outcome) == 0;
}

std::vector<const Recording*> Archive::recordings() const {
  std::vector<const Recording*> all;
  for (const ArchiveFile& file : files_) {
    for (const Recording& recording : file.recordings()) {
      if (cameras_.contains(recording.camera)) all.push_back(&recording);
    }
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

bool Archive::choose_cameras() {
  CameraNames names;
  for (const ArchiveFile& file : files_) file.add_to(names);
  names.settle();
  for (ArchiveFile& file : files_) {
    file.take_names(names);
    if (file.outline()) cameras_.insert(file.outline()->camera);
    for (const Recording& recording : file.recordings()) cameras_.insert(recording.camera);
  }

  const std::string& typed = options_.camera;
  if (typed.empty() || cameras_.empty()) return true;
  std::string all;
  for (const std::string& camera : cameras_) cells::append(all, camera, ", ");
  const bool is_exact = cameras_.contains(typed);
  std::erase_if(cameras_, [&](const std::string& camera) {
    return is_exact ? camera != typed : !is_camera_called(camera, typed);
  });
  if (!cameras_.empty() || stop_requested()) return true;
  output_.say(name_ + ": There is no camera named '" + typed + "'. There are: " + all + '.');
  return false;
}

std::vector<CameraHistory> Archive::find_histories() {
  const auto is_unread = [&](const ArchiveFile& file) {
    return file.outline() && !file.outcome() && cameras_.contains(file.outline()->camera);
  };
  while (true) {
    const std::vector<const Recording*> collected = recordings();
    std::vector<CameraHistory> histories = join_recordings(collected, options_.range);
    const Files files =
        find_relevant_files(select(is_unread), collected, histories, options_.range);
    if (files.empty() || stop_requested()) return histories;
    readers_.read_side_by_side(files, "reading", &ArchiveFile::collect);
  }
}

void Archive::list_records() {
  const auto is_listed = [&](const Recording& recording) {
    return recording.records > 0 && cameras_.contains(recording.camera);
  };
  Files files = select(
      [&](const ArchiveFile& file) { return std::ranges::any_of(file.recordings(), is_listed); });
  std::ranges::stable_sort(files, {}, [](const ArchiveFile* file) {
    const Recording& first = file->recordings().front();
    return std::pair(std::string_view(first.camera),
                     first.first.common_us.value_or(Period::unbounded));
  });
  std::string camera;
  CameraState state;
  readers_.read_in_turn(files, "reading", [&](ArchiveFile& file, const FileJob& job) {
    const std::string& next = file.recordings().front().camera;
    if (std::exchange(camera, next) != next) state.reset();
    file.list_records(job, state);
  });
}

void Archive::print(const std::vector<CameraHistory>& histories) {
  if (options_.events) {
    std::vector<std::pair<const CameraHistory*, const JoinedEvent*>> events;
    for (const CameraHistory& history : histories) {
      for (const JoinedEvent& event : history.events) events.emplace_back(&history, &event);
    }
    // Each camera's events are in order already.
    if (histories.size() > 1) {
      std::ranges::stable_sort(
          events, [](const auto& a, const auto& b) { return starts_before(*a.second, *b.second); });
    }
    for (const auto& [history, event] : events) output_.print(*history, *event);
    if (events.empty() && !histories.empty() && !stop_requested()) {
      output_.say(name_ + ": " + explain_no_events(options_));
    }
  }
  if (!options_.summary) return;
  for (const CameraHistory& history : histories) output_.print(history);
}

void Archive::account_for_files(std::size_t special_files, bool is_range_empty) {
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
    if (is_range_empty) explain_empty_range();
  }
  if (const std::size_t failed = count_of(InputOutcome::failed); failed > 0) {
    output_.say(name_ + ": " + cells::count(failed, "file") + " could not be read.");
  }

  if (not_video == files_.size()) {
    output_.say(name_ + ": No video found.");
  } else if (not_video + silent == files_.size()) {
    output_.say_with_advice(name_ + ": No camera metadata found.",
                            silence_advice(all_vendors(), std::nullopt, StreamOrigin::recording));
  }
}

// A wrong day or zone is the usual cause, so the message shows the times that there are.
void Archive::explain_empty_range() {
  Period all{Period::unbounded, -Period::unbounded};
  for (const ArchiveFile& file : files_) {
    const auto& outline = file.outline();
    if (outline && cameras_.contains(outline->camera)) all = all.extended_to(outline->span);
  }
  for (const Recording* recording : recordings()) {
    if (recording->has_clock()) all = all.extended_to(recording->span());
  }
  if (all.length_us() < 0) return;
  output_.say(name_ + ": Nothing was recorded in that range of time. The recordings run from " +
              cells::zoned_time(all.start_us, options_.zone) + " to " +
              cells::zoned_time(all.end_us, options_.zone) + '.');
}

}  // namespace cammeta::dump
