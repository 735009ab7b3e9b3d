// SPDX-License-Identifier: LGPL-2.1-or-later
// Takes the records off the tracks that a receiver finds in a file, a pipe or a capture.
#pragma once

#include <atomic>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "input/receiver.h"
#include "tools/dump/pipeline/graph.h"

namespace cammeta::dump {

// Fails the input with the problem of content that has no caps.
void report_problem(const Content& content, InputResults& results);

// Asks a receiver for every record, and has it tell the results of any part that cannot be read.
ReceiverOptions receiver_options(InputResults& results);

class RecordCollector final : private Receiver::Consumer {
 public:
  RecordCollector(Graph& graph, ReceiverOptions options,
                  TrackRole role_of_audio = TrackRole::companion);

  Receiver& receiver() { return receiver_; }
  // Stops the graph and tells the results what the elements have counted.
  void finish();

 private:
  GstPad* take_track(const ReceivedTrack& track) override;
  // What a demuxer has found is judged at the end, when its late tracks have come too.
  void on_no_video(const std::string& /*other_codec*/) override {}
  void on_unreadable(const Content& content) override;
  void on_failure(const std::string& reason) override { results_.fail(reason); }

  ReceiverOptions complete(ReceiverOptions options);

  Graph& graph_;
  InputResults& results_;
  const TrackRole role_of_audio_;
  Receiver receiver_;
  std::mutex mutex_;
  std::vector<std::pair<const ReceivedTrack*, InputResults::Track*>> tracks_;
  // How many video tracks the demuxer has put out, and how many an MP4's index lists.
  std::atomic<unsigned> video_tracks_ = 0;
  std::atomic<unsigned> listed_video_tracks_ = 0;
};

// Adds the frames and the damage that an element which reads records has counted.
void count_stats(GstElement* reader, InputResults::Track& track, InputResults& results);

}  // namespace cammeta::dump
