// SPDX-License-Identifier: LGPL-2.1-or-later
// Turns one track's records into what the options ask for.
#pragma once

#include <gst/gst.h>

#include <optional>
#include <string>

#include "meta/digest/record_order.h"
#include "meta/digest/record_series.h"
#include "tools/dump/analysis/recording.h"
#include "tools/dump/output/subtitles.h"
#include "tools/dump/results/record_list.h"

namespace cammeta::dump {

class TrackResults {
 public:
  // `number` counts the input's shown tracks from 1.
  TrackResults(const TrackContext& context, unsigned number, Summary& summary);
  TrackResults(const TrackResults&) = delete;
  TrackResults& operator=(const TrackResults&) = delete;

  // Takes a frame's record, in the order of the stream.
  void add(const TimedRecord& timed);
  // Takes a digest's record, in presentation order.
  void add(const Record& record, GstClockTime stream_time, bool repeats);
  // Ends the events that are still open.
  void finish();
  // The same, for a track that goes on with new stream times after an interruption.
  void restart();
  void print_summary() { print(summary_); }

  bool has_clock() const { return has_clock_; }
  // Whether a record had more than a time of reception.
  bool has_metadata() const { return has_metadata_; }
  // False if --camera names another camera.
  bool is_wanted() const;
  // After finish(). Nothing unless events are collected, and the track had a record.
  std::optional<Recording> take_recording();

 private:
  void identify(const Record& record);
  void time_and_analyze(const Record& record, GstClockTime stream_time, bool repeats);
  void release_held_records();
  void analyze(const Record& record, const FrameTime& time, bool repeats);
  void end_events();
  void report(const std::vector<Event>& events);
  void subtitle(const Record& record, const FrameTime& time);
  unsigned number() const { return context_.shown_tracks > 1 ? number_ : 0; }
  CameraLabel label() const;
  void print(const auto& item) {
    if (!is_wanted()) return;
    const Record& identity = summary_.identity;
    const std::string camera(
        identity.get(fields::camera_id).value_or(identity.get(fields::serial).value_or("")));
    context_.output.print({context_.location.name(), number(), camera}, item,
                          context_.location.is_live());
  }

  const TrackContext& context_;
  const DumpOptions& options_;
  unsigned number_;
  Summary& summary_;
  bool has_records_ = false;
  bool has_metadata_ = false;
  bool has_clock_ = false;
  Record record_;
  std::optional<RecordList> list_;

  // Everything else follows the order in which the pictures are shown.
  bool analyzes_;
  RecordOrder order_;
  FrameTimer timer_;
  ClockWait wait_;
  SeriesWriter held_;
  bool was_in_range_ = false;
  EventFinder events_;
  std::optional<RecordingBuilder> recording_;
  std::optional<Subtitles> subtitles_;
};

}  // namespace cammeta::dump
