// SPDX-License-Identifier: LGPL-2.1-or-later
// The pipeline of one attempt, and what becomes of its messages.
#pragma once

#include <gst/gst.h>

#include <atomic>
#include <functional>

#include "input/client.h"
#include "input/frame_collector.h"

namespace cammeta {

struct ConnectionContext {
  const Notices& notices;
  const ReceiverOptions& options;
  Client& client;
  Attempt& attempt;
  FrameCollector::Listener& frames;
  // It outlasts the connection, so that the warning is given once.
  std::atomic<bool>& has_warned_about_audio;
  std::function<void(bool has_audio)> on_tracks;
};

class Connection final : private Receiver::Consumer {
 public:
  // Takes a floating source of the client's factory.
  Connection(ConnectionContext context, GstElement* source);
  ~Connection();
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  void play();
  // No thread of the connection runs after this.
  void stop();

 private:
  GstPad* take_track(const ReceivedTrack& track) override { return collector_.add_track(track); }
  void pass_over(GstBuffer* frame) override { context_.frames.pass_over(frame); }
  void on_all_tracks(bool has_audio) override { context_.on_tracks(has_audio); }
  void on_failure(const std::string& reason) override { context_.attempt.fail(reason); }

  void handle(GstMessage* message);

  const ConnectionContext context_;
  GstElement* source_;
  const ObjectPtr<GstElement> pipeline_;
  Receiver receiver_;
  FrameCollector collector_;
};

// The warnings of cammeta's own elements are about the camera's metadata, and concern the user.
inline bool comes_from_cammeta(const GstMessage* message) {
  return message->src && g_str_has_prefix(G_OBJECT_TYPE_NAME(message->src), "GstCamMeta");
}

// Posts a copy of the message with `element` as its source.
void post_as_own(GstElement* element, GstMessage* message);

}  // namespace cammeta
