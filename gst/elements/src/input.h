// SPDX-License-Identifier: LGPL-2.1-or-later
// What cammetasrc reads from while it is in PAUSED or PLAYING: a camera or a file.
#pragma once

#include <gst/gst.h>

#include <functional>

#include "elements/src/output_pad.h"
#include "input/receiver.h"
#include "meta/settings.h"
#include "support/notices.h"

namespace cammeta {

struct InputContext {
  Notices notices;
  Settings& settings;
  ReceiverOptions receiving;
  OutputPad& video;
  OutputPad& audio;
  // Emits source-setup.
  std::function<void(GstElement* source)> set_up_source;
  // No pad will be added but those of the video and, if it is true, the audio.
  std::function<void(bool has_audio)> on_all_tracks;
  // The elements that `receiving` was told of are about to go.
  std::function<void()> on_readers_stopped;
};

class SourceInput {
 public:
  virtual ~SourceInput() = default;

  // Posts an error and returns false if it cannot start.
  virtual bool start() = 0;
  // Waits for its threads. Call it after the output pads have been closed.
  virtual void stop() = 0;
  virtual void set_playing(bool /*is_playing*/) {}
  // The application has sent EOS.
  virtual void end_stream(EventPtr event) = 0;
  // The URI or the login has been set.
  virtual void follow_settings() {}
  virtual bool is_online() const { return false; }
};

}  // namespace cammeta
