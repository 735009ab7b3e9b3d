// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/archive/archive_file.h"

#include <algorithm>
#include <cstdlib>

#include "tools/dump/archive/folder_walk.h"

namespace cammeta::dump {
namespace {

// Over one file, stream time and the camera's clock may drift apart by this much and still serve to
// find a position. An excerpt is longer by this much at each end.
constexpr std::int64_t most_drift_us = 3 * G_TIME_SPAN_SECOND;

constexpr std::uintmax_t largest_short_file = 4 * 1024 * 1024;
constexpr std::int64_t longest_end_us = 5 * G_TIME_SPAN_SECOND;
constexpr std::int64_t longest_reach_us = G_TIME_SPAN_MINUTE;

bool is_same(const Excerpt& a, const Excerpt& b) {
  return a.kind == b.kind &&
         (a.kind != Excerpt::Kind::range || (a.start == b.start && a.stop == b.stop));
}

}  // namespace

void ArchiveFile::survey(const FileJob& job) {
  const Location location(path_);
  InputResults results(job.options, location, job.output, Purpose::survey);
  results.send_progress_to(job.percent);
  read_file(results, {Excerpt::Kind::ends});
  const InputOutcome outcome = results.finish();
  if (outcome == InputOutcome::not_video) outcome_ = outcome;
  if (outcome != InputOutcome::records) return;

  // Without a span the file is read through, which is right whatever its clock does.
  const std::vector<Recording> tracks = results.take_recordings();
  const auto runs_forward = [](const Recording& track) {
    return track.has_clock() && track.first.common_us <= track.last.common_us;
  };
  if (tracks.empty()) return;
  camera_ = tracks.front().camera;
  if (!std::ranges::all_of(tracks, runs_forward)) return;
  Period span = tracks.front().span();
  for (const Recording& track : tracks) {
    span = {std::min(span.start_us, track.span().start_us),
            std::max(span.end_us, track.span().end_us)};
  }
  // In a large file, so short a span means that only one of the two ends had a record.
  if (size_ > largest_short_file && span.length_us() < longest_end_us) return;
  span_ = span;
  const bool is_snapshot = span.length_us() == 0;
  reach_us_ =
      is_snapshot ? longest_reach_us : std::min(tracks.front().longest_step_us, longest_reach_us);

  const GstClockTime first = tracks.front().first.stream_time;
  const GstClockTime last = tracks.front().last.stream_time;
  if (tracks.size() == 1 && GST_CLOCK_TIME_IS_VALID(first) && GST_CLOCK_TIME_IS_VALID(last) &&
      std::abs(GST_TIME_AS_USECONDS(GST_CLOCK_DIFF(first, last)) - span.length_us()) <
          most_drift_us) {
    start_stream_time_ = first;
  }
}

// Nothing if no part of the file lies in the range.
std::optional<Excerpt> ArchiveFile::excerpt_for(const Period& wanted) const {
  const Period range{wanted.start_us - reach_us_, wanted.end_us + reach_us_};
  if (outcome_ == InputOutcome::not_video || (span_ && !range.touches(*span_))) return std::nullopt;
  if (!span_ || !start_stream_time_) return Excerpt{};
  const Period part =
      Period{range.start_us - most_drift_us, range.end_us + most_drift_us}.clipped_to(*span_);
  if (part == *span_) return Excerpt{};

  const auto stream_time_at = [&](std::int64_t us) {
    return *start_stream_time_ + static_cast<GstClockTime>(us - span_->start_us) * GST_USECOND;
  };
  const std::int64_t stop_us = part.end_us + (part.end_us == span_->end_us ? 2 * most_drift_us : 0);
  return Excerpt{Excerpt::Kind::range,
                 part.start_us == span_->start_us ? 0 : stream_time_at(part.start_us),
                 stream_time_at(stop_us)};
}

bool ArchiveFile::has_unread_part_in(const Period& range) const {
  const auto needed = excerpt_for(range);
  return needed && outcome_ != InputOutcome::failed &&
         !(collected_ && is_same(*collected_, *needed));
}

void ArchiveFile::collect(const FileJob& job, const Period& range) {
  collected_ = excerpt_for(range);
  if (!collected_) return;
  const Location location(path_);
  InputResults results(job.options, location, job.output, Purpose::collect_events);
  results.send_progress_to(job.percent);
  read_file(results, *collected_);
  outcome_ = results.finish();
  // An excerpt that falls into a gap says nothing about the rest of the file.
  if (outcome_ == InputOutcome::no_records && span_) outcome_ = InputOutcome::records;
  recordings_ = results.take_recordings();
  for (Recording& recording : recordings_) {
    name_camera(recording, recording.track == 0 ? camera() : folder_of(path_));
  }
}

void ArchiveFile::list_records(const FileJob& job, CameraState& state) {
  const auto excerpt = excerpt_for(job.options.range);
  if (!excerpt) return;
  const Location location(path_);
  InputResults results(job.options, location, job.output, Purpose::list_records);
  results.send_progress_to(job.percent);
  results.continue_from(state);
  read_file(results, *excerpt);
  outcome_ = results.finish();
  if (outcome_ == InputOutcome::no_records && span_) outcome_ = InputOutcome::records;
}

bool ArchiveFile::lacks_clock() const {
  return !recordings_.empty() && std::ranges::none_of(recordings_, &Recording::has_clock);
}

std::string ArchiveFile::camera() const { return camera_.empty() ? folder_of(path_) : camera_; }

}  // namespace cammeta::dump
