// SPDX-License-Identifier: LGPL-2.1-or-later
// The addresses in a camera's replies. They often name the wrong host, such as the camera's own
// behind a router, and could name any. So only their port and path are ever used.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "input/onvif/camera.h"

namespace cammeta::onvif {

struct DevicePort {
  // Where the device service answered.
  Port reached;
  // Where it says that it is. This differs behind a router that forwards a port.
  std::optional<std::uint16_t> claimed;
};

struct Address {
  // The second, if there is one, is tried when the first does not answer in SOAP.
  std::vector<Port> ports;
  // With its query. It starts with a slash, and has only printable ASCII.
  std::string path;
};

Address device_service_at(const Port& port);

// Nothing if the URL is neither HTTP nor a bare path.
std::optional<Address> locate_service(std::string_view url, const DevicePort& device);
std::optional<std::uint16_t> port_of_service(std::string_view url);

// Nothing if the URL is not RTSP.
std::optional<std::string> locate_stream(std::string_view url, const std::string& host);

// With the brackets that an IPv6 address needs in a URL.
std::string host_in_url(const std::string& host);

}  // namespace cammeta::onvif
