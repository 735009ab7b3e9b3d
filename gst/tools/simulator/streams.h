// SPDX-License-Identifier: LGPL-2.1-or-later
// What the simulated camera sends.
#pragma once

#include <gst/rtsp-server/rtsp-server.h>

#include <functional>
#include <optional>
#include <string>
#include <string_view>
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
  // Set where the events leave by another way than RTSP. The first gets each tt:MetadataStream
  // document, and the second is called when the last viewer has gone.
  std::function<void(std::string_view)> on_events;
  std::function<void()> on_scene_end;
};

// Every maker with each of its codecs whose encoder is installed, with and without audio.
std::vector<Stream> available_streams(const Scene& scene);

// H.264 with no metadata at all, whose caller sets `on_events` and `on_scene_end`. Nothing if the
// encoder is not installed.
std::optional<Stream> pull_point_stream(const Scene& scene);

// Each client gets a pipeline of its own, so its scene starts at the beginning. A stream with
// `on_events` has one for all clients, because they all get the same events.
GstRTSPMediaFactory* new_stream_factory(const Stream& stream);
