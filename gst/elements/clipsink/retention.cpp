// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/clipsink/retention.h"

#include <algorithm>
#include <cerrno>
#include <utility>

namespace cammeta::clipsink {
namespace {

using namespace std::chrono_literals;

// The first scan of a large archive can take minutes, for which nobody else should wait.
constexpr auto longest_wait_for_pass = 10s;
// Users delete and restore files too, so the list is made anew before it is acted on. For a large
// archive that is done less often, so that the share of time that it takes stays the same.
constexpr auto scan_interval_for_each_file = 1ms;
// This machine's clock may be set while the thread waits for a file to reach max-age.
constexpr std::chrono::nanoseconds longest_sleep = 1min;
// Deleting frees nothing if snapshots or hard links keep the data. It stops when both of these are
// reached with no write succeeding, or a full disk would cost the whole archive.
constexpr std::uint64_t most_files_freed_in_vain = 3;
constexpr std::uint64_t most_bytes_freed_in_vain = 64 << 20;

std::string display_name(const std::string& name) {
  return StringPtr(g_filename_display_name(name.c_str())).get();
}

// How long until the oldest file reaches max-age. It is negative after that.
std::chrono::nanoseconds time_to_expiry(const StoredClips& stored, const SinkSettings& settings) {
  if (settings.max_age == 0 || stored.clips().empty()) return longest_sleep;
  const Time age = g_get_real_time() * gate::ns_per_us - stored.clips().front().modified_unix_ns;
  return std::chrono::nanoseconds(gate::to_time(settings.max_age) - std::max<Time>(age, 0));
}

}  // namespace

void Retention::start() {
  const std::scoped_lock lock(mutex_);
  is_started_ = true;
  camera_id_.reset();
  open_files_.clear();
  closed_files_.clear();
  is_pass_due_ = needs_room_ = false;
  room_for_open_files_ = UINT64_MAX;
  files_freed_ = bytes_freed_ = 0;
}

void Retention::stop() {
  std::unique_lock lock(mutex_);
  is_started_ = false;
  changed_.notify_all();
  GThread* thread = std::exchange(thread_, nullptr);
  lock.unlock();
  if (thread) g_thread_join(thread);
}

void Retention::note_settings() {
  const std::scoped_lock lock(mutex_);
  request_pass();
}

void Retention::set_camera(const std::string& camera_id) {
  const std::scoped_lock lock(mutex_);
  if (camera_id_ == camera_id) return;
  camera_id_ = camera_id;
  request_pass();
}

void Retention::note_open_file(const std::string& name, std::uint64_t size) {
  const std::scoped_lock lock(mutex_);
  if (std::exchange(open_files_[name], size) == size) return;
  files_freed_ = bytes_freed_ = 0;
  if (open_bytes() > room_for_open_files_) request_pass();
}

void Retention::note_closed_file(const std::string& name) {
  const std::scoped_lock lock(mutex_);
  open_files_.erase(name);
  if (thread_) closed_files_.push_back(name);
  request_pass();
}

bool Retention::make_room() {
  std::unique_lock lock(mutex_);
  if (!thread_ ||
      (files_freed_ >= most_files_freed_in_vain && bytes_freed_ >= most_bytes_freed_in_vain)) {
    return false;
  }
  const std::uint64_t freed_before = files_freed_;
  needs_room_ = true;
  request_pass();
  changed_.wait_for(lock, longest_wait_for_pass, [&] { return !needs_room_ || !is_started_; });
  return files_freed_ > freed_before;
}

void Retention::wait_until_done() {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, longest_wait_for_pass,
                    [&] { return !thread_ || (!is_pass_due_ && !is_in_pass_); });
}

void Retention::request_pass() {
  if (!is_started_ || !camera_id_ || (!thread_ && !settings_.get().deletes_files())) return;
  is_pass_due_ = true;
  changed_.notify_all();
  const auto run_thread = [](gpointer self) -> gpointer {
    static_cast<Retention*>(self)->run();
    return nullptr;
  };
  if (!thread_) thread_ = g_thread_new("cammeta-delete", run_thread, this);
}

std::uint64_t Retention::open_bytes() const {
  std::uint64_t bytes = 0;
  for (const auto& [name, size] : open_files_) bytes += size;
  return bytes;
}

void Retention::run() {
  std::optional<Archive> archive;
  std::unique_lock lock(mutex_);
  while (is_started_) {
    const Request request{camera_id_.value_or(""), std::exchange(closed_files_, {}), needs_room_};
    is_pass_due_ = false;
    is_in_pass_ = true;
    lock.unlock();

    const SinkSettings settings = settings_.get();
    const LocationPattern& location = *settings.location;
    if (!settings.deletes_files() || !location.error().empty()) {
      archive.reset();
    } else if (!archive || archive->pattern != location.pattern() ||
               archive->camera_id != request.camera_id) {
      archive = Archive{location.pattern(), request.camera_id, {location, request.camera_id}};
    }
    const auto freed = archive ? make_pass(request, settings, *archive) : std::nullopt;

    lock.lock();
    is_in_pass_ = false;
    if (request.needs_room) needs_room_ = false;
    files_freed_ += freed ? 1 : 0;
    bytes_freed_ += freed.value_or(0);
    room_for_open_files_ = UINT64_MAX;
    if (archive && settings.max_total_bytes > 0 && archive->stored.clips().size() > 1) {
      room_for_open_files_ =
          settings.max_total_bytes -
          std::min<std::uint64_t>(settings.max_total_bytes, archive->stored.total_bytes());
    }
    changed_.notify_all();
    const auto sleep = archive ? time_to_expiry(archive->stored, settings) : longest_sleep;
    changed_.wait_for(lock, std::clamp<std::chrono::nanoseconds>(sleep, 100ms, longest_sleep),
                      [&] { return is_pass_due_ || !is_started_; });
  }
}

std::optional<std::uint64_t> Retention::make_pass(const Request& request,
                                                  const SinkSettings& settings, Archive& archive) {
  for (const std::string& name : request.closed_files) archive.stored.add(name);
  if (!archive.scanned_at || !request.closed_files.empty() || request.needs_room ||
      exceeded_limit(settings, archive)) {
    scan_if_due(archive);
  }

  std::optional<std::uint64_t> freed;
  const std::deque<StoredClip>& clips = archive.stored.clips();
  // The sink has not let go of a file until it has synced the finished header.
  while (is_started_ && !clips.empty() && !is_open(archive.stored, clips.front().path)) {
    const char* reason = exceeded_limit(settings, archive);
    if (!reason && request.needs_room && !freed) {
      reason = "disk-full";
      if (archive.full_disk_limit.admit()) {
        notices_.warn(GST_RESOURCE_ERROR_NO_SPACE_LEFT,
                      "The disk is full, so the oldest recordings in " +
                          display_name(archive.pattern) +
                          " are deleted before they reach max-total-bytes or max-age.");
      }
    }
    if (!reason) break;
    const std::uint64_t size = clips.front().size;
    if (delete_oldest(archive, reason) && request.needs_room) freed = freed.value_or(0) + size;
  }
  return freed;
}

void Retention::scan_if_due(Archive& archive) {
  const auto interval = scan_interval_for_each_file * archive.stored.clips().size();
  if (archive.scanned_at && SteadyClock::now() < *archive.scanned_at + interval) return;
  const StoredClips::Leftovers leftovers = archive.stored.scan([this] { return !is_started_; });
  archive.scanned_at = SteadyClock::now();
  CAMMETA_DEBUG(notices_, "%s has %zu finished files with %" G_GUINT64_FORMAT " bytes",
                archive.pattern.c_str(), archive.stored.clips().size(),
                archive.stored.total_bytes());
  if (!std::exchange(archive.has_reported_leftovers, true)) report_leftovers(leftovers, archive);
}

void Retention::report_leftovers(const StoredClips::Leftovers& leftovers, Archive& archive) {
  const auto name_of = [&](const std::string& path) {
    return display_name(archive.stored.name_of({path}));
  };
  if (!leftovers.linked_folders.empty()) {
    notices_.warn(GST_RESOURCE_ERROR_SETTINGS,
                  "The recordings in " + name_of(leftovers.linked_folders.front()) +
                      " are neither counted nor deleted, because that is a symbolic link. Name the "
                      "real folder in location.");
  }
  std::vector<std::string> unfinished = leftovers.unfinished_files;
  std::erase_if(unfinished, [&](const std::string& path) { return is_open(archive.stored, path); });
  if (unfinished.empty()) return;
  notices_.inform("Unfinished recordings are neither counted nor deleted. There are " +
                  std::to_string(unfinished.size()) + ", such as " + name_of(unfinished.front()) +
                  '.');
}

// The name of the property that the oldest file must go for, or null.
const char* Retention::exceeded_limit(const SinkSettings& settings, Archive& archive) {
  if (time_to_expiry(archive.stored, settings) < 0ns) return "max-age";
  std::unique_lock lock(mutex_);
  std::uint64_t total = archive.stored.total_bytes() + open_bytes();
  // A scan can find a file finished that is still open, and it must not count twice.
  if (!archive.stored.clips().empty()) {
    const StoredClip& newest = archive.stored.clips().back();
    for (const auto& [name, size] : open_files_) {
      if (archive.stored.path_of(name) == newest.path) total -= size;
    }
  }
  lock.unlock();
  if (settings.max_total_bytes == 0 || total <= settings.max_total_bytes) return nullptr;
  if (archive.stored.clips().size() > 1) return "max-total-bytes";
  if (!std::exchange(archive.has_reported_small_limit, true)) {
    notices_.warn(GST_RESOURCE_ERROR_SETTINGS,
                  "max-total-bytes=" + std::to_string(settings.max_total_bytes) +
                      " is too small for two files, and is exceeded, since the newest finished "
                      "file is always kept. Raise it, or shorten max-size-time.");
  }
  return nullptr;
}

bool Retention::is_open(const StoredClips& stored, const std::string& path) {
  const std::scoped_lock lock(mutex_);
  const auto is_that_file = [&](const std::string& name) { return stored.path_of(name) == path; };
  return std::ranges::any_of(open_files_,
                             [&](const auto& file) { return is_that_file(file.first); }) ||
         std::ranges::any_of(closed_files_, is_that_file);
}

bool Retention::delete_oldest(Archive& archive, const char* reason) {
  const std::string name = archive.stored.name_of(archive.stored.clips().front());
  const guint64 size = archive.stored.clips().front().size;
  const int error = archive.stored.delete_oldest();
  CAMMETA_DEBUG(notices_, "deleting %s for %s: %s", name.c_str(), reason, g_strerror(error));
  if (error == 0) {
    GstStructure* fields =
        gst_structure_new("cammeta-clip-deleted", "location", G_TYPE_STRING, name.c_str(), "size",
                          G_TYPE_UINT64, size, "reason", G_TYPE_STRING, reason, nullptr);
    gst_element_post_message(notices_.element(),
                             gst_message_new_element(GST_OBJECT(notices_.element()), fields));
  } else if (error != ENOENT && archive.failure_limit.admit()) {
    notices_.warn(GST_RESOURCE_ERROR_WRITE,
                  "Could not delete " + display_name(name) + ": " + g_strerror(error) + '.');
  }
  return error == 0;
}

}  // namespace cammeta::clipsink
