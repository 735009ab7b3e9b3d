// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/archive/relevance.h"

#include <algorithm>
#include <functional>
#include <map>
#include <string_view>

namespace cammeta::dump {
namespace {

struct CameraNeeds {
  // The files that reach into this period are needed.
  Period period;
  // The kinds of alarm whose state at the start of the range is known.
  FieldSet known;

  void learn(const FieldSet& reported) {
    reported.for_each([&](const Field& field) { known.insert(field); });
  }
};

// An event is followed as far again as it has been, so a long one takes few rounds.
Period period_around_events(const CameraHistory& history, const Period& range) {
  Period period = range;
  for (const JoinedEvent& joined : history.events) {
    if (const auto span = joined.event.span()) period = period.extended_to(*span);
  }
  return {2 * period.start_us - range.start_us, 2 * period.end_us - range.end_us};
}

}  // namespace

std::vector<ArchiveFile*> find_relevant_files(std::vector<ArchiveFile*> unread,
                                              std::span<const Recording* const> collected,
                                              std::span<const CameraHistory> histories,
                                              const Period& range) {
  std::map<std::string_view, CameraNeeds> by_camera;
  const auto needs_of = [&](std::string_view camera) -> CameraNeeds& {
    return by_camera.try_emplace(camera, CameraNeeds{range}).first->second;
  };
  for (const CameraHistory& history : histories) {
    needs_of(history.camera).period = period_around_events(history, range);
  }

  // A file tells the state at the start of the range only if no unread one comes after it.
  const auto start_of = [](const ArchiveFile* file) { return file->outline()->span.start_us; };
  std::ranges::stable_sort(unread, std::greater(), start_of);
  std::map<std::string_view, std::int64_t> latest_unread_us;
  for (const ArchiveFile* file : unread) {
    if (start_of(file) < range.start_us)
      latest_unread_us.emplace(file->outline()->camera, start_of(file));
  }
  for (const Recording* recording : collected) {
    const auto latest = latest_unread_us.find(recording->camera);
    if (latest == latest_unread_us.end() || !recording->has_clock()) continue;
    const Period span = recording->span();
    if (span.end_us <= range.start_us && span.start_us >= latest->second) {
      needs_of(recording->camera).learn(recording->first_reports.reported());
    }
  }

  // An alarm stays on through files that do not mention it, so the last file before the range that
  // does is needed, however long before.
  for (const ArchiveFile* file : unread) {
    const ArchiveFile::Outline& outline = *file->outline();
    CameraNeeds& needs = needs_of(outline.camera);
    if (outline.span.end_us > range.start_us || outline.reported.without(needs.known).empty())
      continue;
    needs.learn(outline.reported);
    needs.period = needs.period.extended_to(outline.span);
  }

  std::erase_if(unread, [&](const ArchiveFile* file) {
    return !needs_of(file->outline()->camera).period.touches(file->outline()->reach);
  });
  std::ranges::reverse(unread);
  return unread;
}

}  // namespace cammeta::dump
