#include "nvr/gate/clip_files.h"

#include <fcntl.h>
#include <glib/gstdio.h>

#include <cerrno>
#include <utility>

#include "bits/text.h"

namespace cammeta::gate {
namespace {

// Puts `index` for the first %d or %05d. Not printf, as the pattern is the user's.
std::optional<std::string> numbered(std::string_view pattern, unsigned index) {
  for (auto at = pattern.find('%'); at != pattern.npos; at = pattern.find('%', at + 1)) {
    const auto end = pattern.find_first_not_of("0123456789", at + 1);
    if (end == pattern.npos || (pattern[end] != 'd' && pattern[end] != 'u')) continue;
    const auto width = parse_integer<std::uint8_t>(pattern.substr(at + 1, end - at - 1));
    const StringPtr digits(g_strdup_printf("%0*u", width.value_or(0), index));
    return std::string(pattern).replace(at, end + 1 - at, digits.get());
  }
  return std::nullopt;
}

constexpr GstClockTime max_silence = 2 * GST_SECOND;
constexpr const char* no_number = "location needs a %d or %05d for the clip's number";

}  // namespace

std::string ClipFiles::pattern() {
  const std::scoped_lock lock(mutex_);
  return pattern_;
}

void ClipFiles::set_pattern(const std::string& pattern) {
  const std::scoped_lock lock(mutex_);
  pattern_ = pattern;
  next_index_ = 0;
}

bool ClipFiles::check_pattern() {
  if (numbered(pattern(), 0)) return true;
  GST_ELEMENT_ERROR(element_, RESOURCE, SETTINGS, ("%s", no_number), (nullptr));
  return false;
}

// Takes the first free number, so that a restart overwrites no evidence.
std::string ClipFiles::create_file(std::string& problem) {
  while (const auto location = numbered(pattern_, next_index_++)) {
    const int file = g_open(location->c_str(), O_WRONLY | O_CREAT | O_EXCL, 0666);
    if (file < 0 && errno == EEXIST) continue;
    if (file < 0) problem = g_strerror(errno);
    if (file >= 0) g_close(file, nullptr);
    return *location;
  }
  problem = no_number;
  return pattern_;
}

void ClipFiles::expect(const std::string& track) {
  const std::scoped_lock lock(mutex_);
  tracks_.try_emplace(track);
}

void ClipFiles::withdraw(const std::string& track) {
  {
    const std::scoped_lock lock(mutex_);
    tracks_.erase(track);
  }
  end_track(track, G_MAXUINT64);
}

void ClipFiles::stop() {
  std::unique_lock lock(mutex_);
  const auto tracks = std::exchange(tracks_, {});
  next_clip_ = 0;
  failed_ = false;
  lock.unlock();
  for (const auto& [track, state] : tracks) end_track(track, G_MAXUINT64);
}

void ClipFiles::start_clip(const std::string& track, guint64 clip) {
  if (clip > 0) end_track(track, clip - 1);
  std::unique_lock lock(mutex_);
  if (!tracks_.contains(track)) return;
  tracks_[track] = {clip};
  if (clip < next_clip_ || failed_) return;
  next_clip_ = clip + 1;

  std::string problem;
  const std::string location = create_file(problem);
  if (!problem.empty()) {
    lock.unlock();
    return fail(location, problem);
  }
  std::vector<std::string> names;
  names.reserve(tracks_.size());
  for (const auto& [name, other] : tracks_) names.push_back(name);
  files_[clip] = std::make_shared<ClipFile>(location, names);
}

void ClipFiles::end_clip(const std::string& track) {
  std::unique_lock lock(mutex_);
  const auto found = tracks_.find(track);
  const auto clip = found == tracks_.end() ? std::nullopt : std::exchange(found->second.clip, {});
  lock.unlock();
  if (clip) end_track(track, *clip);
}

void ClipFiles::skip(const std::string& track, GstClockTime length) {
  std::unique_lock lock(mutex_);
  const auto found = tracks_.find(track);
  if (found == tracks_.end()) return;
  found->second.silence += std::min(length, max_silence);
  if (found->second.silence < max_silence) return;
  lock.unlock();
  end_clip(track);
}

bool ClipFiles::write(const std::string& track, GstSample* sample) {
  std::unique_lock lock(mutex_);
  const auto found = tracks_.find(track);
  if (found == tracks_.end()) return true;
  const auto clip = found->second.clip;
  found->second.silence = 0;
  if (failed_ || !clip || !files_.contains(*clip)) return !failed_;
  const File file = files_[*clip];
  lock.unlock();
  if (file->write(track, sample)) return true;
  fail(file->location(), file->failure());
  return false;
}

void ClipFiles::end_track(const std::string& track, guint64 last_clip) {
  std::vector<File> ended;
  {
    const std::scoped_lock lock(mutex_);
    std::erase_if(files_, [&](const auto& entry) {
      if (entry.first > last_clip || !entry.second->end_track(track)) return false;
      ended.push_back(entry.second);
      return true;
    });
  }
  for (const File& file : ended) {
    if (!file->finish()) {
      if (!file->failure().empty()) fail(file->location(), file->failure());
      continue;
    }
    GstStructure* message = gst_structure_new("cammeta-clip", "location", G_TYPE_STRING,
                                              file->location().c_str(), nullptr);
    gst_element_post_message(element_, gst_message_new_element(GST_OBJECT(element_), message));
  }
}

void ClipFiles::fail(const std::string& location, const std::string& problem) {
  std::unique_lock lock(mutex_);
  if (std::exchange(failed_, true)) return;
  lock.unlock();
  GST_ELEMENT_ERROR(element_, RESOURCE, WRITE,
                    ("Could not write %s: %s", location.c_str(), problem.c_str()), (nullptr));
}

}  // namespace cammeta::gate
