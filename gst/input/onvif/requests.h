// SPDX-License-Identifier: LGPL-2.1-or-later
// The SOAP requests that we send (ONVIF Core, Media and Media2 Service Specifications).
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace cammeta::onvif {

namespace namespaces {
inline constexpr std::string_view device = "http://www.onvif.org/ver10/device/wsdl";
inline constexpr std::string_view media = "http://www.onvif.org/ver10/media/wsdl";
inline constexpr std::string_view media2 = "http://www.onvif.org/ver20/media/wsdl";
inline constexpr std::string_view events = "http://www.onvif.org/ver10/events/wsdl";
inline constexpr std::string_view schema = "http://www.onvif.org/ver10/schema";
inline constexpr std::string_view addressing = "http://www.w3.org/2005/08/addressing";
inline constexpr std::string_view notification = "http://docs.oasis-open.org/wsn/b-2";
inline constexpr std::string_view envelope = "http://www.w3.org/2003/05/soap-envelope";
}  // namespace namespaces

// Where a request about events goes, in the terms of WS-Addressing.
struct Recipient {
  // As the camera spells it, which may be how it tells subscriptions apart. We do not connect to
  // it.
  std::string url;
  // Header elements that the camera has asked to get back.
  std::string reference_parameters;
};

struct Request {
  // Such as GetProfiles.
  std::string name;
  std::string action;
  std::string body;
  // Only for events, because addressing breaks the other services of some cameras.
  std::optional<Recipient> recipient;
  std::chrono::milliseconds timeout = std::chrono::seconds(10);
  // False if the caller must know that a reply was lost.
  bool may_repeat = true;
};

enum class MediaVersion { media, media2 };

namespace requests {
Request get_system_date_and_time();
Request get_device_information();
Request get_services();
Request get_capabilities();
Request get_profiles(MediaVersion version);
Request get_stream_uri(MediaVersion version, std::string_view profile_token);

Request create_pull_point(const Recipient& service, std::chrono::seconds lifetime);
Request pull_messages(const Recipient& pull_point, std::chrono::seconds wait);
Request set_synchronization_point(const Recipient& pull_point);
// `termination` is a duration or a time.
Request renew(const Recipient& pull_point, const std::string& termination);
Request unsubscribe(const Recipient& pull_point);
}  // namespace requests

// An xs:duration, and an xs:dateTime in whole seconds of UTC.
std::string duration_text(std::chrono::seconds duration);
std::string date_time_text(std::int64_t unix_us);

// The two parts of a username token (WS-Security UsernameToken Profile 1.1).
std::string password_digest(std::string_view nonce, std::string_view created,
                            std::string_view password);
std::string security_header(std::string_view user, std::string_view password,
                            std::int64_t camera_unix_us);

// `security` may be empty. Each call makes a new message id.
std::string envelope_of(const Request& request, const std::string& security);

}  // namespace cammeta::onvif
