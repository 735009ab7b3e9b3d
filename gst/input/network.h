// SPDX-License-Identifier: LGPL-2.1-or-later
// Questions about the host that a camera's URI names.
#pragma once

#include <gio/gio.h>

#include <optional>
#include <string>

namespace cammeta {

// Whether a login that was given for the URI `given` may be sent to `other`. That takes the same
// host, and no step down from TLS.
bool may_share_login(const std::string& given, const std::string& other);

// The proxy that the system's settings, such as http_proxy and no_proxy, give for the URI. Empty if
// the connection is direct.
std::string find_proxy_for(const std::string& uri, GCancellable* cancellable);

// Connects to the URI's host and says in a sentence why that fails. Nothing if it succeeds.
std::optional<std::string> find_why_unreachable(const std::string& uri, GCancellable* cancellable);

}  // namespace cammeta
