// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/clipsink/stored_clips.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <filesystem>
#include <tuple>
#include <utility>

namespace cammeta::clipsink {
namespace {

DIR* open_subfolder(DIR* parent, const char* name) {
  const int descriptor =
      openat(dirfd(parent), name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
  if (descriptor < 0) return nullptr;
  DIR* folder = fdopendir(descriptor);
  if (!folder) close(descriptor);
  return folder;
}

bool is_symbolic_link(DIR* folder, const char* name) {
  struct stat status {};
  return fstatat(dirfd(folder), name, &status, AT_SYMLINK_NOFOLLOW) == 0 && S_ISLNK(status.st_mode);
}

// Nothing for anything but a regular file.
std::optional<StoredClip> stat_clip(DIR* folder, const char* name, std::string path) {
  struct stat status {};
  if (fstatat(dirfd(folder), name, &status, AT_SYMLINK_NOFOLLOW) != 0 || !S_ISREG(status.st_mode)) {
    return std::nullopt;
  }
  // Nanoseconds in 64 bits reach from 1678 to 2262.
  constexpr std::int64_t billion = 1'000'000'000;
  const std::int64_t seconds = std::clamp<std::int64_t>(status.st_mtim.tv_sec, 0, 9 * billion);
  return StoredClip{std::move(path), static_cast<std::uint64_t>(status.st_size),
                    seconds * billion + status.st_mtim.tv_nsec};
}

// Takes the -1 out of door-1.mp4.
std::string without_suffix(std::string name) {
  const std::size_t end = std::min(name.rfind('.'), name.size());
  const std::size_t dash = end > 0 ? name.find_last_not_of("0123456789", end - 1) : name.npos;
  if (dash != name.npos && name[dash] == '-' && dash + 1 < end) name.erase(dash, end - dash);
  return name;
}

// Some file systems keep only whole seconds. Among equals, clip9 is older than clip10.
bool is_older(const StoredClip& a, const StoredClip& b) {
  return std::tuple(a.modified_unix_ns, a.path.size(), std::string_view(a.path)) <
         std::tuple(b.modified_unix_ns, b.path.size(), std::string_view(b.path));
}

}  // namespace

StoredClips::StoredClips(const LocationPattern& location, std::string camera_id)
    : folder_(location.fixed_folder()),
      prefix_(location.fixed_prefix()),
      camera_id_(std::move(camera_id)),
      has_suffixes_(!location.has_number()) {
  for (const std::string& regex : location.level_regexes(camera_id_)) {
    levels_.emplace_back(g_regex_new(regex.c_str(), G_REGEX_RAW, {}, nullptr));
  }
}

bool StoredClips::matches(std::size_t level, const std::string& name) const {
  const auto is_match = [&](const std::string& text) {
    return levels_[level] && g_regex_match(levels_[level].get(), text.c_str(), {}, nullptr);
  };
  if (name == "." || name == "..") return false;
  return is_match(name) ||
         (has_suffixes_ && level + 1 == levels_.size() && is_match(without_suffix(name)));
}

StoredClips::Leftovers StoredClips::scan(const std::function<bool()>& is_cancelled) {
  Scan scan{is_cancelled};
  for (const StoredClip& clip : clips_) scan.known.emplace(clip.path, &clip);
  const Folder top(opendir(folder_.c_str()));
  if (top && !levels_.empty()) scan_folder(top.get(), "", 0, scan);
  // The oldest of a part of the files need not be the oldest of all.
  if (is_cancelled()) scan.found.clear();

  clips_ = std::move(scan.found);
  std::ranges::sort(clips_, is_older);
  total_bytes_ = 0;
  for (const StoredClip& clip : clips_) total_bytes_ += clip.size;
  return std::move(scan.leftovers);
}

void StoredClips::scan_folder(DIR* folder, const std::string& path, std::size_t level,
                              Scan& scan) const {
  while (const dirent* entry = scan.is_cancelled() ? nullptr : readdir(folder)) {
    const char* name = entry->d_name;
    if (!matches(level, name)) continue;
    if (level + 1 == levels_.size()) {
      scan_file(folder, name, path + name, scan);
    } else if (const Folder subfolder{open_subfolder(folder, name)}) {
      scan_folder(subfolder.get(), path + name + '/', level + 1, scan);
    } else if (is_symbolic_link(folder, name)) {
      scan.leftovers.linked_folders.push_back(path + name);
    }
  }
}

void StoredClips::scan_file(DIR* folder, const char* name, std::string path, Scan& scan) const {
  std::optional<StoredClip> clip = stat_clip(folder, name, std::move(path));
  if (!clip) return;
  const auto known = scan.known.find(clip->path);
  const bool is_unchanged = known != scan.known.end() && *known->second == *clip;
  const Provenance provenance = is_unchanged ? Provenance::finished : read_provenance(folder, name);
  if (provenance == Provenance::unfinished) scan.leftovers.unfinished_files.push_back(clip->path);
  // The size must be that of the finished file, and it may have been finished since the first look.
  if (provenance == Provenance::finished && !is_unchanged)
    clip = stat_clip(folder, name, clip->path);
  if (provenance == Provenance::finished && clip) scan.found.push_back(std::move(*clip));
}

Provenance StoredClips::read_provenance(DIR* folder, const char* name) const {
  const int file = openat(dirfd(folder), name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
  if (file < 0) return Provenance::foreign;
  std::array<std::uint8_t, provenance_head_size> head;
  const ssize_t size = read(file, head.data(), head.size());
  close(file);
  return provenance_of(Bytes(head).first(std::max<ssize_t>(size, 0)), camera_id_);
}

std::optional<std::string> StoredClips::path_of(const std::string& name) const {
  if (!name.starts_with(prefix_)) return std::nullopt;
  return std::filesystem::path(name.substr(prefix_.size())).lexically_normal().string();
}

std::pair<std::vector<StoredClips::Folder>, std::vector<std::string>> StoredClips::open_path(
    const std::string& path) const {
  std::vector<std::string> names;
  for (const std::filesystem::path& name : std::filesystem::path(path)) names.push_back(name);
  std::vector<Folder> folders;
  for (std::size_t level = 0; level < names.size(); ++level) {
    DIR* next = level == 0 ? opendir(folder_.c_str())
                           : open_subfolder(folders.back().get(), names[level - 1].c_str());
    if (!next) return {};
    folders.emplace_back(next);
  }
  return {std::move(folders), std::move(names)};
}

void StoredClips::add(const std::string& name) {
  const std::optional<std::string> path = path_of(name);
  if (!path) return;
  const auto [folders, names] = open_path(*path);
  if (folders.empty() || names.size() != levels_.size()) return;
  for (std::size_t level = 0; level < names.size(); ++level) {
    if (!matches(level, names[level])) return;
  }
  const std::optional<StoredClip> clip =
      stat_clip(folders.back().get(), names.back().c_str(), *path);
  if (!clip || read_provenance(folders.back().get(), names.back().c_str()) != Provenance::finished)
    return;
  const auto place = std::ranges::lower_bound(clips_, *clip, is_older);
  if (place != clips_.end() && *place == *clip) return;
  clips_.insert(place, *clip);
  total_bytes_ += clip->size;
}

int StoredClips::delete_oldest() {
  const StoredClip clip = std::move(clips_.front());
  clips_.pop_front();
  total_bytes_ -= clip.size;

  // The list may be minutes old, so everything is checked again.
  const auto [folders, names] = open_path(clip.path);
  if (folders.empty()) return ENOENT;
  DIR* folder = folders.back().get();
  const char* name = names.back().c_str();
  if (stat_clip(folder, name, clip.path) != clip ||
      read_provenance(folder, name) != Provenance::finished) {
    return ENOENT;
  }
  if (unlinkat(dirfd(folder), name, 0) != 0) return errno;
  // This fails for the first folder that is not empty, and never reaches the fixed one.
  for (std::size_t level = folders.size() - 1; level > 0; --level) {
    if (unlinkat(dirfd(folders[level - 1].get()), names[level - 1].c_str(), AT_REMOVEDIR) != 0)
      break;
  }
  return 0;
}

}  // namespace cammeta::clipsink
