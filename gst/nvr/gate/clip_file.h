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

  // Waits while the muxer is behind. False after a failure.
  bool write(const std::string& track, GstSample* sample);

  // Also wakes that track's writer. True for the call that ends the last track.
  bool end_track(const std::string& track);
  // Waits for the file to be complete, once all tracks have ended. False after a failure.
  bool finish();

  std::string failure();

 private:
  struct Track {
    GstAppSrc* source = nullptr;
    bool ended = false;
  };

  GstElement* add(const char* factory);
  void note(GstMessage* message);
  GstAppSrc* open_source(const std::string& track);

  std::string location_;
  ObjectPtr<GstElement> pipeline_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::map<std::string, Track> tracks_;
  bool complete_ = false;
  std::string failure_;
};

}  // namespace cammeta::gate
