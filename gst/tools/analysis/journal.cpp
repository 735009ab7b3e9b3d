#include "tools/analysis/journal.h"

#include <algorithm>
#include <utility>

#include "meta/structure.h"
#include "tools/stop.h"

namespace cammeta::dump {
namespace {

// After so many records of audio, some seconds' worth, no video is to be expected.
constexpr std::size_t most_waiting = 100;

}  // namespace

Journal::Track& Journal::add_track(std::string stream, TrackRole role) {
  const std::scoped_lock lock(mutex_);
  Track& track = tracks_.emplace_back(Track{role, PresentationOrder(location_.is_live())});
  track.summary.stream = std::move(stream);
  has_main_track_ |= role == TrackRole::main;
  if (role == TrackRole::main || options_.audio) show(track);
  return track;
}

void Journal::add(Track& track, const Sighting& sighting) {
  const std::scoped_lock lock(mutex_);
  if (track.number > 0) return take(track, sighting);
  if (has_main_track_) return;
  track.waiting.emplace_back(sighting);
  if (track.waiting.size() >= most_waiting) show(track);
}

void Journal::count(Track& track, guint64 frames, guint64 damaged) {
  const std::scoped_lock lock(mutex_);
  track.summary.frames = std::max(track.summary.frames, frames);
  track.summary.damaged += damaged;
}

void Journal::say(const std::string& text) { output_.say(location_.name() + ": " + text); }

void Journal::note_long_silence() {
  const std::scoped_lock lock(mutex_);
  if (has_records_ || std::exchange(has_explained_, true)) return;
  say("No camera metadata in ten seconds of stream.");
  output_.advise();
}

void Journal::fail(const std::string& cause) {
  const std::scoped_lock lock(mutex_);
  if (failure_.empty()) failure_ = cause;
}

bool Journal::has_failed() {
  const std::scoped_lock lock(mutex_);
  return !failure_.empty();
}

bool Journal::has_tracks() {
  const std::scoped_lock lock(mutex_);
  return !tracks_.empty();
}

bool Journal::has_records() {
  const std::scoped_lock lock(mutex_);
  return has_records_;
}

void Journal::tick(std::optional<unsigned> percent) {
  report_overrun();
  output_.tick(location_.name(), percent);
}

bool Journal::finish() {
  report_overrun();
  const std::scoped_lock lock(mutex_);
  for (Track& track : tracks_) {
    if (track.number == 0 && !has_main_track_) show(track);
    track.order.flush(event_finder_of(track));
    take(track, track.events.finish());
  }
  for (const Track& track : tracks_) {
    const bool says_something = failure_.empty() || track.summary.records > 0;
    if (options_.summary && track.number > 0 && says_something) print(track, track.summary);
  }

  if (!failure_.empty()) {
    say(failure_);
    return false;
  }
  // What was left unread may hold anything, but whoever gives up on a camera wants to know why.
  const bool gave_up = stop_signal() != 0 && location_.is_live() && !tracks_.empty();
  if (stop_requested() && !gave_up) return true;
  const auto has_events = [](const Track& track) { return !track.summary.events.empty(); };
  if (!has_records_) {
    explain_silence();
  } else if (options_.events && std::ranges::none_of(tracks_, has_events)) {
    say("No events: no alarm is on in any record.");
  }
  return true;
}

void Journal::show(Track& track) {
  track.number = ++shown_;
  for (const KeptSighting& kept : track.waiting) take(track, kept.get());
  track.waiting.clear();
}

void Journal::take(Track& track, const Sighting& sighting) {
  has_records_ = true;
  ++track.summary.records;
  if (!options_.changes && options_.shows_records()) {
    return print(track, Entry{sighting.record, sighting.stream_time});
  }

  read_structure(sighting.record, record_);
  sighting.withdrawn.for_each([&](const Field& field) {
    if (!record_.has(field)) record_.set_none(field);
  });
  if (options_.changes && track.changes.is_news(record_)) {
    const FieldSet changed = track.changes.announce(record_);
    print(track, Entry{sighting.record, sighting.stream_time, &changed});
  }
  const Moment now = moment_of(record_, sighting.stream_time);
  track.summary.add(record_, now);
  track.order.add(record_, now, event_finder_of(track));
}

void Journal::take(Track& track, const std::vector<Event>& events) {
  for (const Event& event : events) {
    ++track.summary.events[event.alarm.kind];
    if (options_.events) print(track, event);
  }
}

void Journal::report_overrun() {
  if (overran_ && overrun_limit_.admit()) {
    overran_ = false;
    say("Records were dropped, because the output is read more slowly than the camera sends.");
  }
}

void Journal::explain_silence() {
  const auto has_damage = [](const Track& track) { return track.summary.damaged > 0; };
  if (std::ranges::any_of(tracks_, has_damage)) return say("All of its metadata is damaged.");
  say("No camera metadata found.");
  output_.advise();
}

}  // namespace cammeta::dump
