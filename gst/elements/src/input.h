// SPDX-License-Identifier: LGPL-2.1-or-later
// What cammetasrc reads from while it is in PAUSED or PLAYING: a camera or a file.
#pragma once

#include <gst/gst.h>

#include <functional>

#include "elements/src/output_pad.h"
#include "input/receiver.h"
#include "support/owners.h"

namespace cammeta {

struct InputContext {
  ReceiverContext receiving;
  OutputPad& video;
  OutputPad& audio;
  // Emits source-setup.
  std::function<void(GstElement* source)> set_up_source;
  // No pad will be added but those of the video and, if it is true, the audio.
  std::function<void(bool has_audio)> on_all_tracks;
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

  enum class Verdict { pass_on, drop, post_as_own, post_as_advice };
  // What to do with a message from one of the elements inside.
  virtual Verdict judge(GstMessage* message) = 0;
};

// The warnings of cammeta's own elements are about the camera's metadata, and concern the user.
inline bool comes_from_cammeta(const GstMessage* message) {
  return message->src && g_str_has_prefix(G_OBJECT_TYPE_NAME(message->src), "GstCamMeta");
}

}  // namespace cammeta
