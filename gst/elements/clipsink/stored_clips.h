// SPDX-License-Identifier: LGPL-2.1-or-later
// One camera's finished recordings on the disk, oldest first, and the only code that deletes one.
#pragma once

#include <dirent.h>

#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "elements/clipsink/container/provenance.h"
#include "elements/clipsink/location_pattern.h"
#include "support/owners.h"

namespace cammeta::clipsink {

struct StoredClip {
  // Below the location's fixed prefix.
  std::string path;
  std::uint64_t size = 0;
  std::int64_t modified_unix_ns = 0;

  bool operator==(const StoredClip&) const = default;
};

// A file is listed only if it is a regular file, its path matches the location for this camera, and
// its header shows that a clip sink finished it for this camera. The location's fixed folder is the
// user's own choice and may be a symbolic link. No link below it is followed.
class StoredClips {
 public:
  // What a scan has passed over that the user may expect to be deleted.
  struct Leftovers {
    std::vector<std::string> unfinished_files;
    std::vector<std::string> linked_folders;
  };

  StoredClips(const LocationPattern& location, std::string camera_id);

  // Lists the files anew. It asks `is_cancelled` before each file.
  Leftovers scan(const std::function<bool()>& is_cancelled);
  // For a file that the sink has just finished, with its whole name.
  void add(const std::string& name);

  const std::deque<StoredClip>& clips() const { return clips_; }
  std::uint64_t total_bytes() const { return total_bytes_; }
  std::string name_of(const StoredClip& clip) const { return prefix_ + clip.path; }
  // What a whole name is in StoredClip::path. Nothing if it lies outside the fixed folder.
  std::optional<std::string> path_of(const std::string& name) const;

  // Takes the oldest file off the list, and deletes it with the folders that this leaves empty.
  // Returns 0 or an errno, which is ENOENT also if it is no longer the file that was listed.
  int delete_oldest();

 private:
  using Folder = Owned<DIR, closedir>;

  struct Scan {
    const std::function<bool()>& is_cancelled;
    // Files that are as they were need not be opened again.
    std::unordered_map<std::string_view, const StoredClip*> known;
    std::deque<StoredClip> found;
    Leftovers leftovers;
  };

  void scan_folder(DIR* folder, const std::string& path, std::size_t level, Scan& scan) const;
  void scan_file(DIR* folder, const char* name, std::string path, Scan& scan) const;
  bool matches(std::size_t level, const std::string& name) const;
  // The folders from the fixed one down to that of the file, and the names within them. Both are
  // empty if a folder cannot be opened.
  std::pair<std::vector<Folder>, std::vector<std::string>> open_path(const std::string& path) const;
  Provenance read_provenance(DIR* folder, const char* name) const;

  std::string folder_;
  std::string prefix_;
  std::string camera_id_;
  bool has_suffixes_;
  std::vector<Owned<GRegex, g_regex_unref>> levels_;
  std::deque<StoredClip> clips_;
  std::uint64_t total_bytes_ = 0;
};

}  // namespace cammeta::clipsink
