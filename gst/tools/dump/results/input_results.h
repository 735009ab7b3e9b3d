// SPDX-License-Identifier: LGPL-2.1-or-later
// All that one input has to tell: its tracks, their records, and how it ended.
#pragma once

#include <atomic>
#include <deque>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "input/location.h"
#include "meta/silence_hint.h"
#include "support/notices.h"
#include "support/owners.h"
#include "tools/dump/results/track_results.h"

namespace cammeta::dump {

enum class TrackRole {
  main,
  // Audio, which repeats what its video says. It is shown if there is no video, or on request.
  companion,
};

// How the reading of an input ended.
enum class InputOutcome {
  records,
  no_records,
  // It has no records either, but the camera's settings are not the likely cause.
  no_readable_records,
  not_video,
  failed,
};

std::string explain_no_events(const DumpOptions& options);

// The readers of an input report to this, from any thread.
class InputResults {
 public:
  struct Track {
    TrackRole role;
    Summary summary;
    // Absent until the track is shown. Its records wait meanwhile.
    std::optional<TrackResults> results;
    std::vector<OwnedTimedRecord> waiting;
    // Its connection has ended, and the next one will take it over.
    bool is_vacant = false;
    guint64 earlier_frames = 0;
  };

  InputResults(const DumpOptions& options, const Location& location, Output& output,
               Purpose purpose = Purpose::named_input)
      : context_{options, location, output, purpose} {}

  const DumpOptions& options() const { return context_.options; }
  const Location& location() const { return context_.location; }

  // These must be called before reading begins. `state` is kept up to date for --changes.
  void continue_from(CameraState& state) { context_.earlier_state = &state; }
  // `percent` then gets the progress through this input, and nothing is shown.
  void send_progress_to(std::atomic<unsigned>& percent) { percent_ = &percent; }
  // For a file that has been read before, and whose faults have been told.
  void keep_quiet() { is_quiet_ = true; }

  Track& add_track(std::string stream, TrackRole role);
  void add(Track& track, const TimedRecord& timed);
  // For a digest's records. `repeats` says that only the times differ from the record before.
  // Unlike the rest, this takes no lock, so one thread must do all the reading.
  void add(Track& track, const Record& record, GstClockTime stream_time, bool repeats) {
    has_records_ = true;
    track.results->add(record, stream_time, repeats);
  }
  // What a reading element has counted. A track may pass through two of them.
  void count(Track& track, guint64 frames, guint64 damaged);
  // Ends the open events and forgets the camera's state. The tracks that the next connection adds
  // continue those of this one.
  void end_connection();

  void say(const std::string& text);
  // Makes the advice about missing metadata fit the stream better than its location can.
  void set_origin(StreamOrigin origin) { origin_ = origin; }
  // Tells whoever watches a camera why nothing is being printed, if nothing is.
  void note_long_silence();
  // Packets were dropped because the output is blocked. Unlike the rest, this never waits for it.
  void note_overrun() { overran_ = true; }
  // The first failure is the one reported.
  void fail(const std::string& cause);
  // Fails because the input is not video. A search of a folder only counts such files.
  void fail_as_not_video(const std::string& cause);
  // Says, once for each cause, that part of the input could not be read. The input does not fail.
  void note_partial(const std::string& cause);
  // Says why the input can have no records, in place of the advice to turn the metadata on.
  void explain_no_records(const std::string& cause);
  bool has_failed();
  bool has_tracks();
  bool has_records();

  void tick(std::optional<unsigned> percent);

  // Prints what had to wait for the end.
  InputOutcome finish();
  // After finish(): one for each track that had a record, if events were collected.
  std::vector<Recording> take_recordings();

 private:
  void show(Track& track);
  void take(Track& track, const TimedRecord& timed);
  void explain_empty_output();
  bool has_damage() const;
  void explain_silence();
  bool has_metadata() const;
  void advise(const std::string& finding);
  void report_overrun();

  TrackContext context_;
  std::atomic<unsigned>* percent_ = nullptr;
  std::mutex mutex_;
  std::deque<Track> tracks_;
  std::atomic<StreamOrigin> origin_ = location().kind() == Location::Kind::http
                                          ? StreamOrigin::http_camera
                                      : location().is_network() ? StreamOrigin::unknown
                                                                : StreamOrigin::recording;
  bool is_quiet_ = false;
  bool has_main_track_ = false;
  bool has_records_ = false;
  bool has_explained_ = false;
  bool knows_why_silent_ = false;
  std::atomic<bool> overran_ = false;
  RateLimit overrun_limit_;
  std::string failure_;
  bool is_video_ = true;
  std::set<std::string> partial_causes_;
};

}  // namespace cammeta::dump
