// SPDX-License-Identifier: LGPL-2.1-or-later
// SOAP calls to one camera, with the login that it wants and on its own clock (ONVIF Core
// Specification, "Security").
#pragma once

#include <gio/gio.h>

#include <cstdint>
#include <optional>
#include <string>

#include "input/onvif/address.h"
#include "input/onvif/http.h"
#include "input/onvif/replies.h"
#include "input/onvif/requests.h"

namespace cammeta::onvif {

// For one thread at a time. Every call waits for the network.
class Session {
 public:
  Session(const Camera& camera, const Port& port, LoginChoice choice);

  // Asks for the clock without a login. Returns nothing if the device answers in SOAP, even with a
  // fault.
  std::optional<Failure> greet(GCancellable* cancellable);
  // After greet(). A camera that does not tell what it is has still succeeded.
  Result<DeviceInformation> log_in(GCancellable* cancellable);

  // Takes out of `address` the port that does not work.
  Result<XmlElement> call(Address& address, const Request& request, GCancellable* cancellable);
  void close_connection() { http_.close(); }

  const Port& port() const { return device_service_.ports.front(); }
  // Since log_in(), a request that needs the login has succeeded. A refusal after this is about the
  // request or the account's rights, and not the password.
  bool has_logged_in() const { return has_logged_in_; }
  bool has_sent_login() const { return has_sent_login_; }
  std::int64_t camera_unix_us() const { return g_get_monotonic_time() + clock_offset_us_; }
  // How far the camera's clock is ahead of this machine's, if the camera has told it.
  std::optional<std::int64_t> clock_error_us() const { return clock_error_us_; }

 private:
  // It only ever moves down this list. Sending a token first, as many clients do, would make a
  // wrong password fail twice on a camera that knows both ways.
  enum class Login { none, undecided, token, digest, token_and_digest };

  struct Exchange {
    Result<XmlElement> response;
    // With no body.
    HttpReply http;
  };

  Exchange send(const Port& port, const std::string& path, const Request& request, Login login,
                GCancellable* cancellable);
  Result<XmlElement> send_with_login(const Port& port, const std::string& path,
                                     const Request& request, GCancellable* cancellable);
  std::optional<Login> login_to_try_after(const Exchange& exchange) const;
  bool answers_challenge(Login login) const;
  bool has_clock_jumped(GCancellable* cancellable);
  void take_clock(const XmlElement& response);
  Failure explain(Failure failure) const;

  const Camera camera_;
  const LoginChoice choice_;
  HttpClient http_;
  Address device_service_;
  Login login_;
  // The name of a request that failed without a login and succeeded with one.
  std::string guarded_request_;
  bool has_sent_login_ = false;
  bool has_logged_in_ = false;
  bool clock_needs_login_ = false;
  // From this machine's monotonic clock to the camera's UTC.
  std::int64_t clock_offset_us_;
  std::optional<std::int64_t> clock_error_us_;
};

inline bool is_refusal(const auto& result) {
  return !result && result.failure().kind == Failure::Kind::login_refused;
}

}  // namespace cammeta::onvif
