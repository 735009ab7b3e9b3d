// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/archive/archive_file.h"

#include <algorithm>

#include "tools/dump/archive/digest_file.h"
#include "tools/dump/archive/folder_walk.h"
#include "tools/dump/input/sources.h"

namespace cammeta::dump {
namespace {

std::optional<Period> span_of(const DigestOutline& outline, const Zone& zone) {
  std::optional<Period> span;
  if (outline.utc) span = {outline.utc->earliest_us, outline.utc->latest_us};
  if (outline.local) {
    const Period local{zone.to_unix(outline.local->earliest_us, Zone::Repeated::earlier),
                       zone.to_unix(outline.local->latest_us, Zone::Repeated::later)};
    span = span.value_or(local).extended_to(local);
  }
  return span;
}

std::optional<ArchiveFile::Outline> outline_of(const Digest& digest, const std::string& path,
                                               const Zone& zone) {
  const std::optional<Period> span = span_of(digest.outline(), zone);
  const auto duration_us = static_cast<std::int64_t>(GST_TIME_AS_USECONDS(digest.duration()));
  // Snapshots are judged together, and the span of a clock that leaps says little about its file.
  if (!span || span->length_us() <= 0 || span->length_us() > duration_us + largest_clock_error_us) {
    return std::nullopt;
  }

  Summary summary;
  FirstReports reports;
  for (const Record& record : digest.table()) {
    summary.identify(record);
    reports.add(record, {});
  }
  // A record without a clock is at most the file's length from one that has it. --timezone can make
  // a clock believed that is a little off, and moves a local time that summer time skips.
  const std::int64_t margin_us = duration_us + largest_clock_error_us +
                                 (digest.outline().local ? G_TIME_SPAN_HOUR : 0) +
                                 longest_step_between_files_us;
  return ArchiveFile::Outline{.label = CameraLabel::of(summary.identity, folder_of(path), 0),
                              .span = *span,
                              .reach = span->padded(margin_us),
                              .reported = reports.reported()};
}

}  // namespace

void ArchiveFile::survey(const FileJob& job) {
  if (const auto digest = find_digest(path_))
    outline_ = outline_of(*digest, path_, job.options.zone);
  if (!outline_) collect(job);
}

void ArchiveFile::collect(const FileJob& job) {
  const Location location(path_);
  InputResults results(job.options, location, job.output, Purpose::collect_events);
  results.send_progress_to(job.percent);
  const bool has_digest = read_digest(results);
  if (!has_digest) read_file(results);
  outcome_ = results.finish();
  recordings_ = results.take_recordings();
  for (Recording& recording : recordings_) {
    recording.has_digest = has_digest;
    if (outline_) recording.camera = outline_->camera;
  }
}

void ArchiveFile::list_records(const FileJob& job, CameraState& state) {
  const Location location(path_);
  InputResults results(job.options, location, job.output, Purpose::list_records);
  results.send_progress_to(job.percent);
  results.continue_from(state);
  if (std::ranges::none_of(recordings_, &Recording::has_digest)) results.keep_quiet();
  read_file(results);
  if (results.finish() == InputOutcome::failed) outcome_ = InputOutcome::failed;
}

void ArchiveFile::add_to(CameraNames& names) const {
  if (outline_) names.add(outline_->label, {&outline_->span, 1});
  for (const Recording& recording : recordings_) names.add(recording.label, recording.covered);
}

void ArchiveFile::take_names(const CameraNames& names) {
  if (outline_) outline_->camera = names.name_of(outline_->label);
  for (Recording& recording : recordings_) recording.camera = names.name_of(recording.label);
}

bool ArchiveFile::lacks_clock() const {
  return !recordings_.empty() && std::ranges::none_of(recordings_, &Recording::has_clock);
}

}  // namespace cammeta::dump
