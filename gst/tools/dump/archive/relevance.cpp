// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/archive/relevance.h"

#include <algorithm>
#include <map>
#include <string_view>
#include <utility>

namespace cammeta::dump {
namespace {

struct CameraNeeds {
  // The files that reach into this period are needed.
  Period period;
  // The kinds of alarm whose state at the start of the range those files tell.
  FieldSet known;
  // The start of the latest unread file that begins before the range.
  std::int64_t latest_unread_us = -Period::unbounded;

  // Returns whether any of the kinds is new.
  bool learn(const FieldSet& reported) {
    const FieldSet unknown = reported.without(known);
    unknown.for_each([&](const Field& field) { known.insert(field); });
    return !unknown.empty();
  }
};

// An event is followed as far again as it has been, so a long one takes few rounds.
Period period_around_events(const CameraHistory& history, const Period& range) {
  Period period = range;
  for (const JoinedEvent& joined : history.events) {
    const Event& event = joined.event;
    if (!event.span()) continue;
    // After a step of the clock, the end may lie before the start.
    period = period.extended_to(*event.span()).extended_to(Period::at(*event.end.common_us));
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

  // An alarm stays on through files that do not mention it. So for each kind, the last file before
  // the range that reports it is needed, however long before, and so are all that follow.
  const auto start_of = [](const ArchiveFile* file) { return file->outline()->span.start_us; };
  std::ranges::stable_sort(unread, {}, start_of);
  for (const ArchiveFile* file : unread) {
    if (start_of(file) < range.start_us)
      needs_of(file->outline()->camera).latest_unread_us = start_of(file);
  }
  for (const Recording* recording : collected) {
    CameraNeeds& needs = needs_of(recording->camera);
    if (recording->has_clock() && recording->span().start_us >= needs.latest_unread_us &&
        recording->span().end_us <= range.start_us) {
      needs.learn(recording->first_reports.reported());
    }
  }
  for (std::size_t i = unread.size(); i-- > 0;) {
    const ArchiveFile::Outline& outline = *unread[i]->outline();
    CameraNeeds& needs = needs_of(outline.camera);
    if (outline.span.end_us <= range.start_us && needs.learn(outline.reported)) {
      needs.period = needs.period.extended_to(outline.span);
    }
  }
  // That last file may be one that has been read.
  for (const Recording* recording : collected) {
    CameraNeeds& needs = needs_of(recording->camera);
    const std::int64_t end_us = recording->last.common_us.value_or(range.start_us);
    if (end_us < range.start_us && std::ranges::any_of(recording->events, &Event::unfinished) &&
        !recording->first_reports.reported().without(needs.known).empty()) {
      needs.period = needs.period.extended_to(Period::at(end_us));
    }
  }

  // A file whose clock leaps can carry an event from one end of its span to the other.
  for (bool has_grown = true; std::exchange(has_grown, false);) {
    for (const Recording* recording : collected) {
      Period& period = needs_of(recording->camera).period;
      if (recording->covered.size() < 2 || !period.touches(recording->span())) continue;
      const Period before = std::exchange(period, period.extended_to(recording->span()));
      has_grown |= period != before;
    }
  }

  std::erase_if(unread, [&](const ArchiveFile* file) {
    return !needs_of(file->outline()->camera).period.touches(file->outline()->reach);
  });
  return unread;
}

}  // namespace cammeta::dump
