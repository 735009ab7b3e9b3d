// SPDX-License-Identifier: LGPL-2.1-or-later
// The simulated camera's answers to ONVIF's device, media and event requests.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "input/onvif/xml.h"
#include "pull_points.h"
#include "streams.h"

struct Account {
  std::string user;
  std::string password;
};

struct SoapRequest {
  // The Host header, which is how the client knows this machine.
  std::string host;
  std::string path;
  std::string body;
  bool has_passed_digest = false;
};

struct SoapReply {
  // 401 asks for a login.
  unsigned status = 200;
  std::string body;
};

// Any thread may call answer(), which waits for events when it is asked to.
class OnvifService {
 public:
  // The one profile is `stream`, which must outlive the service, as must `pull_points`.
  OnvifService(const Stream& stream, int rtsp_port, std::optional<Account> account,
               PullPoints& pull_points);

  SoapReply answer(const SoapRequest& request) const;

 private:
  using XmlElement = cammeta::onvif::XmlElement;

  bool has_right_token(const XmlElement& envelope) const;
  // These return the content of the response, or nothing for a request that they do not know.
  std::optional<std::string> answer_device(const std::string& name, const std::string& host) const;
  std::optional<std::string> answer_media(const XmlElement& call, const std::string& host) const;
  SoapReply answer_events(const XmlElement& call, const SoapRequest& request) const;
  std::optional<PullPoints::Duration> lifetime_of(std::string_view text) const;
  std::string term(const std::string& prefix, PullPoints::Duration time_left) const;
  std::int64_t now_us() const;

  const Stream& stream_;
  const int rtsp_port_;
  const std::optional<Account> account_;
  PullPoints& pull_points_;
  std::int64_t clock_error_us_ = 0;
};
