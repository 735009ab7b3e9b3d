// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/onvif/requests.h"

#include <array>

#include "input/onvif/xml.h"
#include "record/calendar.h"
#include "support/owners.h"

namespace cammeta::onvif {
namespace {

std::string declaration(std::string_view prefix, std::string_view space) {
  return " xmlns:" + std::string(prefix) + "=\"" + std::string(space) + '"';
}

std::string tagged(const std::string& name, const std::string& content,
                   const std::string& attributes = "") {
  return '<' + name + attributes + '>' + content + "</" + name + '>';
}

Request service_request(const std::string& prefix, std::string_view space, const std::string& name,
                        const std::string& content = "") {
  return {name, std::string(space) + '/' + name,
          tagged(prefix + ':' + name, content, declaration(prefix, space))};
}

Request event_request(const Recipient& recipient, const std::string& port_type,
                      const std::string& name, const std::string& content = "") {
  Request request = service_request("tev", namespaces::events, name, content);
  request.action = std::string(namespaces::events) + '/' + port_type + '/' + name + "Request";
  request.recipient = recipient;
  return request;
}

Request manager_request(const Recipient& recipient, const std::string& name,
                        const std::string& content = "") {
  Request request = service_request("wsnt", namespaces::notification, name, content);
  request.action = "http://docs.oasis-open.org/wsn/bw-2/SubscriptionManager/" + name + "Request";
  request.recipient = recipient;
  return request;
}

std::string to_base64(Bytes bytes) {
  return StringPtr(g_base64_encode(bytes.data(), bytes.size())).get();
}

}  // namespace

namespace requests {

Request get_system_date_and_time() {
  return service_request("tds", namespaces::device, "GetSystemDateAndTime");
}

Request get_device_information() {
  return service_request("tds", namespaces::device, "GetDeviceInformation");
}

Request get_services() {
  return service_request("tds", namespaces::device, "GetServices",
                         tagged("tds:IncludeCapability", "false"));
}

Request get_capabilities() {
  return service_request("tds", namespaces::device, "GetCapabilities",
                         tagged("tds:Category", "All"));
}

Request get_profiles(MediaVersion version) {
  return version == MediaVersion::media2
             ? service_request("tr2", namespaces::media2, "GetProfiles", tagged("tr2:Type", "All"))
             : service_request("trt", namespaces::media, "GetProfiles");
}

Request get_stream_uri(MediaVersion version, std::string_view profile_token) {
  const std::string token = escape_xml(profile_token);
  if (version == MediaVersion::media2) {
    return service_request("tr2", namespaces::media2, "GetStreamUri",
                           tagged("tr2:Protocol", "RTSP") + tagged("tr2:ProfileToken", token));
  }
  const std::string setup =
      tagged("tt:Stream", "RTP-Unicast") + tagged("tt:Transport", tagged("tt:Protocol", "RTSP"));
  return service_request("trt", namespaces::media, "GetStreamUri",
                         tagged("trt:StreamSetup", setup, declaration("tt", namespaces::schema)) +
                             tagged("trt:ProfileToken", token));
}

Request create_pull_point(const Recipient& service, std::chrono::seconds lifetime) {
  return event_request(service, "EventPortType", "CreatePullPointSubscription",
                       tagged("tev:InitialTerminationTime", duration_text(lifetime)));
}

Request pull_messages(const Recipient& pull_point, std::chrono::seconds wait) {
  return event_request(
      pull_point, "PullPointSubscription", "PullMessages",
      tagged("tev:Timeout", duration_text(wait)) + tagged("tev:MessageLimit", "100"));
}

Request set_synchronization_point(const Recipient& pull_point) {
  return event_request(pull_point, "PullPointSubscription", "SetSynchronizationPoint");
}

Request renew(const Recipient& pull_point, const std::string& termination) {
  return manager_request(pull_point, "Renew", tagged("wsnt:TerminationTime", termination));
}

Request unsubscribe(const Recipient& pull_point) {
  return manager_request(pull_point, "Unsubscribe");
}

}  // namespace requests

std::string duration_text(std::chrono::seconds duration) {
  return "PT" + std::to_string(duration.count()) + 'S';
}

std::string date_time_text(std::int64_t unix_us) {
  const TimeText time(unix_us, true);
  return std::string(time.view().substr(0, time.view().find('.'))) + 'Z';
}

std::string password_digest(std::string_view nonce, std::string_view created,
                            std::string_view password) {
  const Owned<GChecksum, g_checksum_free> sha1(g_checksum_new(G_CHECKSUM_SHA1));
  for (const std::string_view part : {nonce, created, password}) {
    g_checksum_update(sha1.get(), as_bytes(part).data(), std::ssize(part));
  }
  std::array<std::uint8_t, 20> digest{};
  gsize size = digest.size();
  g_checksum_get_digest(sha1.get(), digest.data(), &size);
  return to_base64(digest);
}

// It has no wsu:Timestamp, which some cameras refuse.
std::string security_header(std::string_view user, std::string_view password,
                            std::int64_t camera_unix_us) {
  const std::string base = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss";
  std::array<std::uint8_t, 16> nonce{};
  for (std::uint8_t& byte : nonce) byte = static_cast<std::uint8_t>(g_random_int());
  const std::string created = date_time_text(camera_unix_us);
  const std::string token =
      tagged("wsse:Username", escape_xml(user)) +
      tagged("wsse:Password", password_digest(as_text(nonce), created, password),
             " Type=\"" + base + "-username-token-profile-1.0#PasswordDigest\"") +
      tagged("wsse:Nonce", to_base64(nonce),
             " EncodingType=\"" + base + "-soap-message-security-1.0#Base64Binary\"") +
      tagged("wsu:Created", created);
  return tagged("wsse:Security", tagged("wsse:UsernameToken", token),
                declaration("wsse", base + "-wssecurity-secext-1.0.xsd") +
                    declaration("wsu", base + "-wssecurity-utility-1.0.xsd"));
}

std::string envelope_of(const Request& request, const std::string& security) {
  std::string header = security;
  std::string declarations = declaration("s", namespaces::envelope);
  if (request.recipient) {
    const StringPtr id(g_uuid_string_random());
    header += tagged("wsa:Action", request.action) +
              tagged("wsa:MessageID", std::string("urn:uuid:") + id.get()) +
              tagged("wsa:To", escape_xml(request.recipient->url)) +
              request.recipient->reference_parameters;
    declarations += declaration("wsa", namespaces::addressing);
  }
  if (!header.empty()) header = tagged("s:Header", header);
  return R"(<?xml version="1.0" encoding="UTF-8"?>)" +
         tagged("s:Envelope", header + tagged("s:Body", request.body), declarations);
}

}  // namespace cammeta::onvif
