// SPDX-License-Identifier: LGPL-2.1-or-later
// What a camera's SOAP replies say. Nothing here touches the network.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "input/onvif/camera.h"
#include "input/onvif/requests.h"
#include "input/onvif/xml.h"

namespace cammeta::onvif {

// The element in the envelope's body, which the other functions take. A fault is a failure.
Result<XmlElement> read_response(std::string_view request_name, long http_status,
                                 std::string_view http_body);

// A camera's words, cut short and without control characters, to be part of a message.
std::string quote_camera(std::string_view text);

// GetSystemDateAndTime.
std::optional<std::int64_t> read_utc(const XmlElement& response);

struct DeviceInformation {
  std::string maker;
  std::string model;
  std::string firmware;
};
DeviceInformation read_device_information(const XmlElement& response);

// The URLs as the camera gives them. Each is empty if there is no such service.
struct ServiceUrls {
  std::string device;
  std::string media;
  std::string media2;
  std::string events;
};
// GetServices or GetCapabilities.
ServiceUrls read_services(const XmlElement& response);

struct Profile {
  std::string token;
  std::string name;
  // The Media service has no word for H.265, so a camera may say H264 there for either.
  std::string encoding;
  std::optional<std::uint32_t> width;
  std::optional<std::uint32_t> height;
  // The tokens of its video source configuration, and of the sensor or channel behind that.
  std::string configuration_token;
  std::string source_token;
  bool has_metadata_track = false;
};
// Those with video, from either version of GetProfiles.
std::vector<Profile> read_profiles(const XmlElement& response);

// Either version of GetStreamUri.
std::string read_stream_uri(const XmlElement& response);

// CreatePullPointSubscription.
Recipient read_pull_point(const XmlElement& response);

// How long a subscription lasts, on the camera's clock.
struct Term {
  std::optional<std::int64_t> current_us;
  std::optional<std::int64_t> termination_us;
};
// CreatePullPointSubscription or Renew.
Term read_term(const XmlElement& response);

}  // namespace cammeta::onvif
