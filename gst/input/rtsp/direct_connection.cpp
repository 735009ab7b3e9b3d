// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/rtsp/direct_connection.h"

#include <mutex>
#include <utility>

#include "input/network.h"

namespace cammeta {
namespace {

void (*construct_socket_client)(GObject*) = nullptr;
thread_local GSocketClient* last_socket_client = nullptr;

}  // namespace

void prepare_direct_connection(const std::string& uri, GCancellable* cancellable) {
  if (find_proxy_for(uri, cancellable).empty()) return;
  static std::once_flag is_watching;
  std::call_once(is_watching, [] {
    auto* klass = static_cast<GObjectClass*>(g_type_class_ref(G_TYPE_SOCKET_CLIENT));
    construct_socket_client = klass->constructed;
    klass->constructed = [](GObject* client) {
      construct_socket_client(client);
      last_socket_client = G_SOCKET_CLIENT(client);
    };
  });
}

void make_last_connection_direct() {
  if (GSocketClient* client = std::exchange(last_socket_client, nullptr)) {
    g_socket_client_set_enable_proxy(client, FALSE);
  }
}

}  // namespace cammeta
