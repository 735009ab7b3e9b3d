// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/network.h"

#include <gst/gst.h>

#include "support/owners.h"

namespace cammeta {
namespace {

constexpr guint connect_timeout_seconds = 3;

struct Endpoint {
  std::string host;
  guint16 port;
  bool uses_tls;
};

// The path is left out, since cameras take characters there that a URI may not have.
std::string origin_of(const std::string& uri) {
  const std::size_t start = uri.find("://");
  return start == std::string::npos ? "" : uri.substr(0, uri.find_first_of("/?#", start + 3));
}

std::optional<Endpoint> endpoint_of(const std::string& text) {
  const std::string origin = origin_of(text);
  const MiniObjectPtr<GstUri> uri(gst_uri_from_string(origin.c_str()));
  if (!uri || !gst_uri_get_host(uri.get())) return std::nullopt;

  const bool is_http = g_ascii_strncasecmp(origin.c_str(), "http", 4) == 0;
  // The fifth letter of https, rtsps and rtspst.
  const bool uses_tls = origin.find(':') > 4 && g_ascii_tolower(origin[4]) == 's';
  const guint port = gst_uri_get_port(uri.get());
  const guint default_port = !is_http ? 554 : uses_tls ? 443 : 80;
  return Endpoint{StringPtr(g_ascii_strdown(gst_uri_get_host(uri.get()), -1)).get(),
                  static_cast<guint16>(port == GST_URI_NO_PORT ? default_port : port), uses_tls};
}

}  // namespace

bool may_share_login(const std::string& given, const std::string& other) {
  const auto from = endpoint_of(given);
  const auto to = endpoint_of(other);
  return from && to && from->host == to->host && (to->uses_tls || !from->uses_tls);
}

std::string find_proxy_for(const std::string& uri, GCancellable* cancellable) {
  const Owned<gchar*, g_strfreev> proxies(g_proxy_resolver_lookup(
      g_proxy_resolver_get_default(), origin_of(uri).c_str(), cancellable, nullptr));
  const char* first = proxies ? *proxies : nullptr;
  return !first || g_str_has_prefix(first, "direct:") ? "" : first;
}

std::optional<std::string> find_why_unreachable(const std::string& uri, GCancellable* cancellable) {
  const auto endpoint = endpoint_of(uri);
  if (!endpoint) return "The URI names no valid host and port.";
  const ObjectPtr<GSocketClient> client(g_socket_client_new());
  g_socket_client_set_enable_proxy(client.get(), FALSE);
  g_socket_client_set_timeout(client.get(), connect_timeout_seconds);
  g_socket_client_set_tls(client.get(), endpoint->uses_tls);
  // Nothing is sent, and the certificate has been judged by the attempt itself.
  const auto on_event = +[](GSocketClient* /*client*/, GSocketClientEvent event,
                            GSocketConnectable* /*address*/, GIOStream* stream, gpointer /*data*/) {
    if (event != G_SOCKET_CLIENT_TLS_HANDSHAKING) return;
    g_signal_connect(stream, "accept-certificate", G_CALLBACK(+[] { return TRUE; }), nullptr);
  };
  g_signal_connect(client.get(), "event", G_CALLBACK(on_event), nullptr);
  const ObjectPtr<GSocketConnectable> address(
      g_network_address_new(endpoint->host.c_str(), endpoint->port));

  GError* error = nullptr;
  const ObjectPtr<GSocketConnection> connection(
      g_socket_client_connect(client.get(), address.get(), cancellable, &error));
  if (connection) return std::nullopt;
  return std::string("The camera cannot be reached. ") + ErrorPtr(error)->message + ".";
}

}  // namespace cammeta
