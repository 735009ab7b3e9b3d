// SPDX-License-Identifier: LGPL-2.1-or-later
// max-total-bytes and max-age: a thread that deletes the camera's oldest recordings.
#pragma once

#include <atomic>
#include <condition_variable>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "elements/clipsink/frame.h"
#include "elements/clipsink/settings.h"
#include "elements/clipsink/stored_clips.h"
#include "support/guarded.h"
#include "support/notices.h"

namespace cammeta::clipsink {

// Listing and deleting many files takes long, so it has a thread of its own, which exists only once
// a limit has been set. Nothing is deleted before the camera is known.
//
// All public methods are safe from any thread. The lock is never held during work on the disk, or
// while posting.
class Retention {
 public:
  Retention(const Notices& notices, const Guarded<SinkSettings>& settings)
      : notices_(notices), settings_(settings) {}

  void start();
  void stop();
  // For a change of a limit or of the location.
  void note_settings();
  void set_camera(const std::string& camera_id);

  // An open file counts towards the total, and is never deleted.
  void note_open_file(const std::string& name, std::uint64_t size);
  void note_closed_file(const std::string& name);

  // For a full disk. Returns true once one file has been deleted, and false if none can be.
  bool make_room();
  // Returns when the limits are met, so that a pipeline that ends leaves no more than they allow.
  void wait_until_done();

 private:
  // What the other threads have asked for since the last pass.
  struct Request {
    std::string camera_id;
    std::vector<std::string> closed_files;
    bool needs_room = false;
  };

  // All that only the thread uses, for one location and one camera.
  struct Archive {
    std::string pattern;
    std::string camera_id;
    StoredClips stored;
    std::optional<SteadyClock::time_point> scanned_at;
    bool has_reported_leftovers = false;
    bool has_reported_small_limit = false;
    RateLimit failure_limit;
    RateLimit full_disk_limit;
  };

  // These two need the lock.
  void request_pass();
  std::uint64_t open_bytes() const;

  void run();
  // Returns the size of the file that it has deleted for a full disk, if any.
  std::optional<std::uint64_t> make_pass(const Request& request, const SinkSettings& settings,
                                         Archive& archive);
  void scan_if_due(Archive& archive);
  void report_leftovers(const StoredClips::Leftovers& leftovers, Archive& archive);
  const char* exceeded_limit(const SinkSettings& settings, Archive& archive);
  bool is_open(const StoredClips& stored, const std::string& path);
  bool delete_oldest(Archive& archive, const char* reason);

  const Notices& notices_;
  const Guarded<SinkSettings>& settings_;

  std::mutex mutex_;
  std::condition_variable changed_;
  GThread* thread_ = nullptr;
  std::atomic<bool> is_started_ = false;
  std::optional<std::string> camera_id_;
  std::map<std::string, std::uint64_t> open_files_;
  std::vector<std::string> closed_files_;
  bool is_pass_due_ = false;
  bool is_in_pass_ = false;
  // How large the open files can grow before an old one must go.
  std::uint64_t room_for_open_files_ = UINT64_MAX;
  bool needs_room_ = false;
  // What has been deleted for a full disk since a write last succeeded.
  std::uint64_t files_freed_ = 0;
  std::uint64_t bytes_freed_ = 0;
};

}  // namespace cammeta::clipsink
