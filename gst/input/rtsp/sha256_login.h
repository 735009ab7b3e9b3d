// SPDX-License-Identifier: LGPL-2.1-or-later
// Digest access authentication with SHA-256 (RFC 7616), which rtspsrc would answer with MD5.
//
// rtspsrc does not show the camera's challenge, so that is fetched on a connection of our own. This
// works unless the camera ties each nonce to its connection.
#pragma once

#include <gio/gio.h>
#include <gst/rtsp/rtsp.h>

#include <optional>
#include <string>

#include "input/camera_settings.h"

namespace cammeta {

class Sha256Login {
 public:
  // Takes a 401 response. Nothing unless it offers SHA-256 and rtspsrc would fail at it.
  static std::optional<Sha256Login> from_challenge(GstRTSPMessage* response);
  // Asks for the stream's description without a login, which counts as no failed one.
  static std::optional<Sha256Login> fetch(const CameraAddress& camera, GCancellable* cancellable);

  // The value of the Authorization header for the next request.
  std::string authorize(const Location& camera, const std::string& method, const std::string& uri,
                        const std::string& client_nonce);

 private:
  std::string realm_;
  std::string nonce_;
  std::string opaque_;
  bool has_qop_ = false;
  unsigned count_ = 0;
};

}  // namespace cammeta
