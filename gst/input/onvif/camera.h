// SPDX-License-Identifier: LGPL-2.1-or-later
// The ONVIF camera that the user named, and what can go wrong in talking to it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace cammeta::onvif {

struct Port {
  std::uint16_t number = 0;
  bool uses_tls = false;

  bool operator==(const Port&) const = default;
};

// The ports to look for the camera on, the likeliest first: the one that the user gave, or else
// those that makers use.
std::vector<Port> ports_to_try(std::optional<std::uint16_t> given, bool needs_tls);

struct Camera {
  // A name or an address. An IPv6 address has no brackets. No request goes to any other host.
  std::string host;
  std::vector<Port> ports;
  std::string user;
  std::string password;
  // The SHA-256 of the only certificate to trust, in lower-case hex. If it is empty, the system's
  // certificate authorities decide.
  std::string tls_fingerprint;

  bool operator==(const Camera&) const = default;
};

struct Failure {
  enum class Kind { unreachable, login_refused, certificate_refused, other };
  // How far the request came, which decides whether it is worth sending again.
  enum class Stage { not_sent, hung_up, timed_out, not_soap, fault };

  Kind kind = Kind::other;
  // One or more full sentences, which hold no password and no control character.
  std::string reason;
  // That of a refused certificate, in lower-case hex. `reason` gives it too.
  std::string tls_fingerprint;
  Stage stage = Stage::not_sent;
};

template <typename Value>
class Result {
 public:
  Result(Value value) : outcome_(std::move(value)) {}
  Result(Failure failure) : outcome_(std::move(failure)) {}

  explicit operator bool() const { return outcome_.index() == 0; }
  Value& operator*() { return std::get<Value>(outcome_); }
  const Value& operator*() const { return std::get<Value>(outcome_); }
  Value* operator->() { return &**this; }
  const Value* operator->() const { return &**this; }
  const Failure& failure() const { return std::get<Failure>(outcome_); }

 private:
  std::variant<Value, Failure> outcome_;
};

// A camera that challenges a request is answered with HTTP Digest, and any other gets the username
// token. A few send a challenge but accept only the token for their ONVIF accounts.
enum class LoginChoice { as_camera_asks, token_only };

}  // namespace cammeta::onvif
