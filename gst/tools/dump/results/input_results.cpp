// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/results/input_results.h"

#include <algorithm>
#include <utility>

#include "tools/dump/stop.h"
#include "vendors/vendors.h"

namespace cammeta::dump {
namespace {

// This many records of audio take some seconds. If no video has come by then, the audio is shown.
constexpr std::size_t most_waiting = 100;
constexpr std::size_t most_partial_causes = 10;

}  // namespace

std::string explain_no_events(const DumpOptions& options) {
  return std::string("No events: no alarm ") + (options.trigger ? "that --trigger names " : "") +
         "is on in any record" + (options.range.is_bounded() ? " in that range of time." : ".");
}

InputResults::Track& InputResults::add_track(std::string stream, TrackRole role) {
  const std::scoped_lock lock(mutex_);
  for (Track& track : tracks_) {
    if (track.role == role && std::exchange(track.is_vacant, false)) return track;
  }
  Track& track = tracks_.emplace_back();
  track.role = role;
  track.summary.stream = std::move(stream);
  has_main_track_ |= role == TrackRole::main;
  if (role == TrackRole::main || options().audio) show(track);
  return track;
}

void InputResults::add(Track& track, const TimedRecord& timed) {
  const std::scoped_lock lock(mutex_);
  if (track.results) return take(track, timed);
  if (has_main_track_) return;
  track.waiting.emplace_back(timed);
  if (track.waiting.size() >= most_waiting) show(track);
}

void InputResults::count(Track& track, guint64 frames, guint64 damaged) {
  const std::scoped_lock lock(mutex_);
  track.summary.frames = std::max(track.summary.frames, track.earlier_frames + frames);
  track.summary.damaged += damaged;
}

void InputResults::end_connection() {
  const std::scoped_lock lock(mutex_);
  for (Track& track : tracks_) {
    track.is_vacant = true;
    track.earlier_frames = track.summary.frames;
    if (track.results) track.results->restart();
  }
}

void InputResults::say(const std::string& text) {
  if (!is_quiet_) context_.output.say(location().name() + ": " + text);
}

void InputResults::note_long_silence() {
  const std::scoped_lock lock(mutex_);
  if (!has_metadata()) advise("No camera metadata in ten seconds of stream.");
}

void InputResults::fail(const std::string& cause) {
  const std::scoped_lock lock(mutex_);
  if (failure_.empty()) failure_ = cause;
}

void InputResults::fail_as_not_video(const std::string& cause) {
  const std::scoped_lock lock(mutex_);
  if (!failure_.empty()) return;
  failure_ = cause;
  is_video_ = false;
}

void InputResults::note_partial(const std::string& cause) {
  const std::scoped_lock lock(mutex_);
  if (partial_causes_.size() < most_partial_causes && partial_causes_.insert(cause).second) {
    say("Only part of it could be read. " + cause);
  }
}

void InputResults::explain_no_records(const std::string& cause) {
  const std::scoped_lock lock(mutex_);
  knows_why_silent_ = true;
  // Such files are only counted in a folder, which may hold thousands of them.
  if (context_.purpose == Purpose::named_input) say(cause);
}

bool InputResults::has_failed() {
  const std::scoped_lock lock(mutex_);
  return !failure_.empty();
}

bool InputResults::has_tracks() {
  const std::scoped_lock lock(mutex_);
  return !tracks_.empty();
}

bool InputResults::has_records() {
  const std::scoped_lock lock(mutex_);
  return has_records_;
}

void InputResults::tick(std::optional<unsigned> percent) {
  report_overrun();
  if (percent_) {
    *percent_ = percent.value_or(0);
  } else {
    context_.output.tick(location().name(), percent);
  }
}

InputOutcome InputResults::finish() {
  report_overrun();
  const std::scoped_lock lock(mutex_);
  const bool is_named = context_.purpose == Purpose::named_input;
  for (Track& track : tracks_) {
    if (!track.results && !has_main_track_) show(track);
    if (track.results) track.results->finish();
  }
  for (Track& track : tracks_) {
    const bool says_something = failure_.empty() || track.summary.records > 0;
    if (is_named && options().summary && track.results && says_something) {
      track.results->print_summary();
    }
  }

  if (!failure_.empty()) {
    if (!is_named && !is_video_) return InputOutcome::not_video;
    say(failure_);
    return InputOutcome::failed;
  }
  // The unread part of a file may hold anything, so nothing is said about it. Somebody who gives up
  // on a camera does want to know why it printed nothing.
  const bool gave_up = stop_signal() != 0 && location().is_live() && !tracks_.empty();
  if (is_named && (!stop_requested() || gave_up)) explain_empty_output();
  if (has_records_) return InputOutcome::records;
  const bool is_explained = knows_why_silent_ || !partial_causes_.empty() || has_damage();
  return is_explained ? InputOutcome::no_readable_records : InputOutcome::no_records;
}

std::vector<Recording> InputResults::take_recordings() {
  const std::scoped_lock lock(mutex_);
  std::vector<Recording> recordings;
  for (Track& track : tracks_) {
    auto recording = track.results ? track.results->take_recording() : std::nullopt;
    if (recording) recordings.push_back(std::move(*recording));
  }
  return recordings;
}

void InputResults::show(Track& track) {
  track.results.emplace(context_, ++context_.shown_tracks, track.summary);
  for (const OwnedTimedRecord& kept : track.waiting) take(track, kept.get());
  track.waiting.clear();
}

void InputResults::take(Track& track, const TimedRecord& timed) {
  has_records_ = true;
  track.results->add(timed);
}

void InputResults::explain_empty_output() {
  if (!has_metadata()) return explain_silence();
  const auto any_track = [&](const auto& test) { return std::ranges::any_of(tracks_, test); };
  if (!any_track([](const Track& track) { return track.results && track.results->is_wanted(); })) {
    say("It is not a recording of the camera that --camera names.");
  } else if (!any_track([](const Track& track) {
               return track.summary.records > 0 || !track.summary.events.empty();
             })) {
    const bool has_clock =
        any_track([](const Track& track) { return track.results && track.results->has_clock(); });
    say(has_clock ? "No record lies in that range of time."
                  : "The camera sends no clock, so no record lies in that range of time.");
  } else if (options().events &&
             !any_track([](const Track& track) { return !track.summary.events.empty(); })) {
    say(explain_no_events(options()));
  }
}

void InputResults::report_overrun() {
  if (overran_ && overrun_limit_.admit()) {
    overran_ = false;
    say("Records were dropped, because the output is read more slowly than the camera sends.");
  }
}

bool InputResults::has_damage() const {
  return std::ranges::any_of(tracks_, [](const Track& track) { return track.summary.damaged > 0; });
}

void InputResults::explain_silence() {
  if (has_damage()) return say("All of its metadata is damaged.");
  if (knows_why_silent_) return;
  if (!partial_causes_.empty()) return say("No camera metadata found in the part that was read.");
  advise("No camera metadata found.");
}

bool InputResults::has_metadata() const {
  return std::ranges::any_of(
      tracks_, [](const Track& track) { return track.results && track.results->has_metadata(); });
}

void InputResults::advise(const std::string& finding) {
  if (std::exchange(has_explained_, true)) return;
  context_.output.say_with_advice(location().name() + ": " + finding,
                                  silence_advice(all_vendors(), std::nullopt, origin_));
}

}  // namespace cammeta::dump
