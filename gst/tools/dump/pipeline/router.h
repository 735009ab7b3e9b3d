// SPDX-License-Identifier: LGPL-2.1-or-later
// Builds, from a stream's caps, the chain of elements that brings out its records.
#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <mutex>
#include <string>
#include <vector>

#include "input/content/content.h"
#include "input/element_choice.h"
#include "tools/dump/pipeline/graph.h"

namespace cammeta::dump {

// Fails the input with the problem of content that has no caps.
void report_problem(const Content& content, InputResults& results);

class Router {
 public:
  explicit Router(Graph& graph) : graph_(graph), results_(graph.results()) {}

  // Set when a seek will skip the start of the input, which is then no fault.
  bool skips_start = false;
  // Is told of each pad on which a demuxer puts out video that can hold records.
  std::function<void(GstPad*)> on_video_track;
  // Is told of each RTP stream of video before its records are taken. The depayloader is null where
  // the stream needs none.
  std::function<void(GstElement* depayloader, GstElement* last_reader)> on_rtp_video;

  // Routes the bytes of a whole input, or reports why they cannot be read.
  void route_input(GstPad* pad, const Content& content);

  // The end of the chain of an RTP stream of video.
  struct VideoOutlet {
    GstElement* last_reader;
    GstElement* sink;
    InputResults::Track* track;
  };

  // Routes one RTP stream, and returns its outlet if it is video. `description` is for the summary.
  VideoOutlet* route_rtp(GstPad* pad, const GstCaps* caps, TrackRole role,
                         const std::string& description);

  // Routes an ONVIF metadata track, whose state goes on each picture of `video`. That must not be
  // streaming on another thread. Where it is null, the track has records of its own.
  void route_onvif_track(GstPad* pad, VideoOutlet* video, const std::string& description);

  // For a camera, whose streams start in any order and on threads of their own. If this is called
  // first, route_rtp() puts the ONVIF track's state on the first video.
  void expect_onvif_track(bool has_video);

  // Stops the graph and tells the results what the elements have counted.
  void finish();

 private:
  struct CountingElement {
    GstElement* element;
    InputResults::Track* track;
  };

  void route_container(GstPad* pad, const ContainerElements& container);
  void route_track(GstPad* pad, const GstCaps* caps, bool is_framed);
  void route_vivotek_track(GstElement* demuxer, GstPad* pad);
  void route_video(GstPad* pad, const GstCaps* caps, bool is_framed);
  void read_frames(GstPad* pad, const std::string& codec, std::vector<GstElement*> chain);
  static bool link_onvif_track(GstPad* pad, GstElement* combiner);
  void insert_combiner(const VideoOutlet& video, GstElement* combiner);

  GstElement* add_reader(const char* factory);
  GstElement* add_sink();
  void add_filter(std::vector<GstElement*>& chain, const char* caps);
  void count(GstElement* reader, InputResults::Track& track);
  void tap(GstPad* pad, InputResults::Track& track);

  Graph& graph_;
  InputResults& results_;
  std::mutex mutex_;
  std::vector<CountingElement> readers_;
  std::deque<VideoOutlet> outlets_;
  GstElement* expected_combiner_ = nullptr;
  // How many video tracks the demuxer has put out, and how many an MP4's index lists.
  std::atomic<unsigned> video_tracks_ = 0;
  std::atomic<unsigned> listed_video_tracks_ = 0;
  // The codec of a video track that cannot hold metadata.
  std::string other_video_;
};

}  // namespace cammeta::dump
