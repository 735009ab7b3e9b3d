// SPDX-License-Identifier: LGPL-2.1-or-later
// Keeps RTSP away from the system's HTTP proxy.
//
// GIO sends every TCP connection through http_proxy, and GstRTSPConnection has no setting against
// that and does not show its GSocketClient. So the construction of such clients is watched. No
// client is changed but the one that a caller of this file has just made.
#pragma once

#include <gio/gio.h>

#include <string>

namespace cammeta {

// Starts watching, if the system would send a connection to that URI through a proxy.
void prepare_direct_connection(const std::string& uri, GCancellable* cancellable);

// Call this on the thread that has just created a GstRTSPConnection, before it connects.
void make_last_connection_direct();

}  // namespace cammeta
