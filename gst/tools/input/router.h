// From a stream's caps to the elements that bring out its records. None of them decodes.
#pragma once

#include "tools/input/graph.h"

namespace cammeta::dump {

class Router {
 public:
  explicit Router(Graph& graph) : graph_(graph), journal_(graph.journal()) {}

  // The whole input, of the type that typefinding gave.
  void route_input(GstPad* pad, const GstCaps* caps);

  // One RTP stream. `description` is for the summary.
  void route_rtp(GstPad* pad, const GstCaps* caps, TrackRole role, const std::string& description);

  // Stops the graph and tells the journal what the elements have counted.
  void finish();

 private:
  struct Reader {
    GstElement* element;
    Journal::Track* track;
  };

  void route_container(GstPad* pad, const char* factory, bool frames);
  void route_track(GstPad* pad, const GstCaps* caps, bool is_framed);
  void route_vivotek_track(GstElement* demuxer, GstPad* pad);
  bool route_video(GstPad* pad, const GstCaps* caps, bool is_framed);
  void read_frames(GstPad* pad, const std::string& codec, std::vector<GstElement*> chain);

  GstElement* add_reader(const char* factory);
  GstElement* add_sink();
  void add_filter(std::vector<GstElement*>& chain, const char* caps);
  void count(GstElement* reader, Journal::Track& track);
  void tap(GstPad* pad, Journal::Track& track);

  Graph& graph_;
  Journal& journal_;
  std::mutex mutex_;
  std::vector<Reader> readers_;
  // The codec of a video track that cannot hold metadata.
  std::string other_video_;
};

}  // namespace cammeta::dump
