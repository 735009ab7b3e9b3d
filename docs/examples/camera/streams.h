// What the simulated camera sends.
#pragma once

#include <gst/rtsp-server/rtsp-server.h>

#include <string>
#include <vector>

struct Stream {
  std::string maker;
  std::string path;
  // In gst-launch syntax, from the scene to RTP. `audio` is empty where there is no such track.
  std::string video;
  std::string video_without_metadata;
  std::string audio;
};

struct Scene {
  int width;
  int height;
  int frame_rate;
  std::string start_time;
};

// Every maker with each of its codecs whose encoder is installed, with and without audio.
std::vector<Stream> available_streams(const Scene& scene);

// Each client gets a pipeline of its own, so its scene starts at the beginning.
GstRTSPMediaFactory* new_stream_factory(const Stream& stream);
