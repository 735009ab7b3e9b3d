// SPDX-License-Identifier: LGPL-2.1-or-later
// Turns one track's records into what the options ask for.
#pragma once

#include <gst/gst.h>

#include <optional>
#include <string>

#include "input/location.h"
#include "meta/digest/record_order.h"
#include "state/camera_state.h"
#include "tools/dump/analysis/recording.h"
#include "tools/dump/output/output.h"
#include "tools/dump/output/subtitles.h"

namespace cammeta::dump {

// Why an input is read.
enum class Purpose {
  // It was named on the command line. All results are printed as they come.
  named_input,
  // The others are for a file in a folder.
  list_records,
  collect_events,
  // Only its camera and its span of time are wanted, and nothing is printed or said.
  survey,
};

// What the tracks of one input share.
struct TrackContext {
  const DumpOptions& options;
  const Location& location;
  Output& output;
  Purpose purpose;
  unsigned shown_tracks = 0;
  // For --changes: what the camera's earlier files have said, which the first track continues.
  CameraState* earlier_state = nullptr;
};

class TrackResults {
 public:
  // `number` counts the input's shown tracks from 1.
  TrackResults(const TrackContext& context, unsigned number, Summary& summary);
  TrackResults(const TrackResults&) = delete;
  TrackResults& operator=(const TrackResults&) = delete;

  void add(const GstStructure* structure, GstClockTime stream_time);
  // Ends the events that are still open.
  void finish();
  // The same, for a track that goes on with new stream times after an interruption.
  void restart();
  void print_summary() { print(summary_); }

  bool has_clock() const { return has_clock_; }
  // After finish(). Nothing unless events are collected, and the track had a record.
  std::optional<Recording> take_recording();

 private:
  bool is_in_range(const FrameTime& time) const;
  void list(const GstStructure* structure, GstClockTime stream_time);
  void analyze(const Record& record, GstClockTime stream_time);
  void report(const std::vector<Event>& events);
  void subtitle(const Record& record, const FrameTime& time);
  unsigned number() const { return context_.shown_tracks > 1 ? number_ : 0; }
  void print(const auto& item) {
    context_.output.print({context_.location.name(), number(), summary_.camera()}, item,
                          context_.location.is_live());
  }

  const TrackContext& context_;
  const DumpOptions& options_;
  unsigned number_;
  Summary& summary_;
  bool lists_;
  bool analyzes_;
  bool has_records_ = false;
  bool has_clock_ = false;
  Record record_;

  // Records are listed in the order of the stream.
  FrameTimer list_timer_;
  CameraState own_state_;
  CameraState& list_state_;

  // Everything else follows the order in which the pictures are shown.
  RecordOrder order_;
  FrameTimer timer_;
  EventFinder events_;
  std::optional<RecordingBuilder> recording_;
  std::optional<Subtitles> subtitles_;
};

}  // namespace cammeta::dump
