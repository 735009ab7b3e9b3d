// SPDX-License-Identifier: LGPL-2.1-or-later
// Asks an ONVIF camera for the RTSP address of one of its profiles.
#pragma once

#include <gio/gio.h>

#include <optional>
#include <string>
#include <utility>

#include "input/onvif/camera.h"
#include "input/onvif/subscription.h"

namespace cammeta::onvif {

struct Stream {
  // rtsp:// or rtsps://, on the host that the user named, with nothing before an @. Xiongmai's
  // cameras put a password in the path, so this is not for showing.
  std::string uri;
  // Absent if the camera has no event service.
  std::optional<EventSource> events;
};

class StreamFinder {
 public:
  // `profile` is a token, a name or a number from 1, or empty for the first with video.
  StreamFinder(Camera camera, std::string profile)
      : camera_(std::move(camera)), profile_(std::move(profile)) {}

  // Waits for the network, and returns at once when it is cancelled. One call makes at most one
  // failed login, so after a refusal the next call tries the other way of logging in.
  Result<Stream> find(GCancellable* cancellable);

 private:
  const Camera camera_;
  const std::string profile_;
  LoginChoice login_ = LoginChoice::as_camera_asks;
};

}  // namespace cammeta::onvif
