// One MP4 file, written by a small pipeline of its own.
#pragma once

#include <gst/app/gstappsrc.h>

#include <condition_variable>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "support/owners.h"

namespace cammeta::gate {

// Each track is written from its own thread, and all methods are safe from any.
class ClipFile {
 public:
  // Tracks are named after the pads that feed them: `video`, `audio_0`, ...
  ClipFile(std::string location, const std::vector<std::string>& tracks);
  ~ClipFile();
  ClipFile(const ClipFile&) = delete;
  ClipFile& operator=(const ClipFile&) = delete;

  const std::string& location() const { return location_; }

  // Waits until every track has begun or ended, and while the muxer is behind.
  // False after a failure.
  bool write(const std::string& name, GstSample* sample);

  // Also wakes that track's writer. True for the call that ends the last track.
  bool end_track(const std::string& name);
  // Waits for the file to be complete, once all tracks have ended. False after a failure, and
  // for a clip with no video, whose file is removed.
  bool finish();

  std::string failure();

 private:
  struct Track {
    // Until the pipeline starts.
    SamplePtr first;
    bool ended = false;
    // Null until the pipeline starts, and for a track that is left out.
    GstAppSrc* source = nullptr;
  };

  void start_if_ready();
  GstElement* add(const char* factory);
  void note(GstMessage* message);
  void fail(const std::string& problem);

  std::string location_;
  ObjectPtr<GstElement> pipeline_;

  std::mutex mutex_;
  std::condition_variable changed_;
  // In this order "video" is the file's first track.
  std::map<std::string, Track, std::greater<>> tracks_;
  bool started_ = false;

  // Guards the rest. The pipeline posts messages while mutex_ is held.
  std::mutex outcome_mutex_;
  std::condition_variable outcome_known_;
  std::vector<GstAppSrc*> sources_;
  bool complete_ = false;
  std::string failure_;
};

}  // namespace cammeta::gate
