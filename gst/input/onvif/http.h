// SPDX-License-Identifier: LGPL-2.1-or-later
// HTTP and TLS to one camera, through libcurl.
#pragma once

#include <gio/gio.h>

#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "input/onvif/camera.h"

namespace cammeta::onvif {

struct HttpRequest {
  Port port;
  std::string path;
  std::string content_type;
  std::string body;
  // Whether to answer a Digest challenge. Basic, which shows the password, is never used.
  bool may_log_in = false;
  std::chrono::milliseconds timeout;
};

struct HttpReply {
  long status = 0;
  std::string body;
  // The camera sent a Digest challenge, in this reply or in one that we answered.
  bool has_offered_digest = false;
  // This reply asks for a login.
  bool is_challenge = false;
  // The Date header.
  std::optional<std::int64_t> unix_us;
};

// Keeps its connection open between requests, until the camera has once closed one unannounced. It
// uses no proxy and follows no redirect.
class HttpClient {
 public:
  explicit HttpClient(Camera camera);
  ~HttpClient();

  Result<HttpReply> post(const HttpRequest& request, GCancellable* cancellable);
  // Some cameras free a subscription's slot only when its connection closes.
  void close();

 private:
  class Connection;

  const Camera camera_;
  std::unique_ptr<Connection> connection_;
  bool keeps_connections_ = true;
};

}  // namespace cammeta::onvif
