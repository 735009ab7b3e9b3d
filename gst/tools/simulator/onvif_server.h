// SPDX-License-Identifier: LGPL-2.1-or-later
// Serves the ONVIF service over HTTP, with libmicrohttpd.
#pragma once

#include <optional>
#include <string>

#include "onvif_service.h"

struct MHD_Daemon;

class OnvifServer {
 public:
  // `stream` must outlive the server, as must `pull_points`.
  OnvifServer(const Stream& stream, int rtsp_port, const std::optional<Account>& account,
              PullPoints& pull_points);
  ~OnvifServer();
  OnvifServer(const OnvifServer&) = delete;
  OnvifServer& operator=(const OnvifServer&) = delete;

  // Returns the port, which for 0 is a free one.
  std::optional<int> listen(const char* address, int port, GError** error);

 private:
  struct Callbacks;

  const OnvifService service_;
  const std::optional<Account> account_;
  PullPoints& pull_points_;
  // What the nonces of HTTP Digest are made from.
  const std::string secret_;
  MHD_Daemon* daemon_ = nullptr;
};
