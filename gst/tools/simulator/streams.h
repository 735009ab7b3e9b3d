// SPDX-License-Identifier: LGPL-2.1-or-later
// What the simulated camera sends.
#pragma once

#include <gst/rtsp-server/rtsp-server.h>

#include <string>
#include <vector>

struct Scene {
  int width;
  int height;
  int frame_rate;
  std::string start_time;
};

struct Stream {
  std::string maker;
  std::string path;
  Scene scene;
  // These are in gst-launch syntax, and lead from the scene's source to RTP.
  std::string video;
  std::string video_without_metadata;
  // These two are empty where there is no such track. The audio has a source of its own.
  std::string metadata;
  std::string audio;
};

// Every maker with each of its codecs whose encoder is installed, with and without audio.
std::vector<Stream> available_streams(const Scene& scene);

// Each client gets a pipeline of its own, so its scene starts at the beginning.
GstRTSPMediaFactory* new_stream_factory(const Stream& stream);
