// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/onvif/address.h"

#include <glib.h>

#include "bits/text.h"

namespace cammeta::onvif {
namespace {

// GUri refuses much of what cameras send, such as a port that is given twice.
struct LooseUrl {
  std::string scheme;
  std::optional<std::uint16_t> port;
  std::string path;
};

LooseUrl split_url(std::string_view text) {
  constexpr auto npos = std::string_view::npos;
  LooseUrl url;
  if (const std::size_t end = text.find("://"); end != npos && !text.starts_with('/')) {
    for (const char c : text.substr(0, end)) url.scheme += g_ascii_tolower(c);
    text.remove_prefix(end + 3);
    const std::string_view authority = text.substr(0, text.find_first_of("/?#"));
    text.remove_prefix(authority.size());
    if (const std::size_t colon = authority.rfind(':'); colon != npos) {
      url.port = parse_integer<std::uint16_t>(authority.substr(colon + 1));
    }
    if (url.port == 0) url.port.reset();
  }
  if (!text.starts_with('/')) url.path = "/";
  for (const std::uint8_t byte : as_bytes(text)) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    if (g_ascii_isgraph(byte)) {
      url.path += static_cast<char>(byte);
    } else {
      url.path += {'%', digits[byte >> 4], digits[byte & 15]};
    }
  }
  return url;
}

// A device with several addresses may list them all, with blanks between.
LooseUrl split_service_url(std::string_view text) {
  return split_url(text.substr(0, text.find(" http")));
}

std::optional<Port> http_port_of(const LooseUrl& url) {
  if (url.scheme == "http") return Port{url.port.value_or(80), false};
  if (url.scheme == "https") return Port{url.port.value_or(443), true};
  return std::nullopt;
}

}  // namespace

Address device_service_at(const Port& port) { return {{port}, "/onvif/device_service"}; }

std::optional<Address> locate_service(std::string_view url, const DevicePort& device) {
  const LooseUrl parts = split_service_url(url);
  const std::optional<Port> named = http_port_of(parts);
  if (!named && !url.starts_with('/')) return std::nullopt;
  // A reply cannot take us off TLS, nor on to it, where no certificate has been agreed.
  if (!named || named->uses_tls != device.reached.uses_tls || named == device.reached) {
    return Address{{device.reached}, parts.path};
  }
  // Behind a router, the port that the camera believes it has may lead to another camera.
  if (named->number == device.claimed) return Address{{device.reached, *named}, parts.path};
  return Address{{*named, device.reached}, parts.path};
}

std::optional<std::uint16_t> port_of_service(std::string_view url) {
  const std::optional<Port> port = http_port_of(split_service_url(url));
  return port ? std::optional(port->number) : std::nullopt;
}

std::optional<std::string> locate_stream(std::string_view url, const std::string& host) {
  const LooseUrl parts = split_url(url);
  if (parts.scheme != "rtsp" && parts.scheme != "rtsps") return std::nullopt;
  // An @ in the path could be read as the end of a login, and what follows it as the host.
  std::string path;
  for (const char c : parts.path) path += c == '@' ? std::string("%40") : std::string(1, c);
  const std::string port = parts.port ? ':' + std::to_string(*parts.port) : "";
  return parts.scheme + "://" + host_in_url(host) + port + path;
}

std::string host_in_url(const std::string& host) {
  return host.find(':') == std::string::npos ? host : '[' + host + ']';
}

}  // namespace cammeta::onvif
