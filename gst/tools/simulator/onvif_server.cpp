// SPDX-License-Identifier: LGPL-2.1-or-later

#include "onvif_server.h"

#include <gio/gio.h>
#include <microhttpd.h>
#include <unistd.h>

#include "support/owners.h"

namespace {

constexpr const char* digest_realm = "cammeta-simulator";
constexpr unsigned nonce_seconds = 300;
constexpr unsigned remembered_nonces = 1024;
constexpr unsigned most_connections = 64;
constexpr unsigned idle_seconds = 120;
constexpr std::size_t longest_request = 64 * 1024;

}  // namespace

struct OnvifServer::Callbacks {
  // The library calls this for the headers, for each piece of the body, and then for the reply.
  static MHD_Result handle(void* self, MHD_Connection* connection, const char* path,
                           const char* /*method*/, const char* /*version*/, const char* piece,
                           std::size_t* piece_size, void** state) {
    auto* body = static_cast<std::string*>(*state);
    if (!body) {
      *state = new std::string;
      return MHD_YES;
    }
    if (*piece_size == 0) return reply(*static_cast<OnvifServer*>(self), connection, path, *body);
    body->append(piece, std::exchange(*piece_size, 0));
    return body->size() <= longest_request ? MHD_YES : MHD_NO;
  }

  static MHD_Result reply(const OnvifServer& server, MHD_Connection* connection, const char* path,
                          const std::string& body) {
    const auto& account = server.account_;
    const int digest = account ? MHD_digest_auth_check2(
                                     connection, digest_realm, account->user.c_str(),
                                     account->password.c_str(), nonce_seconds, MHD_DIGEST_ALG_MD5)
                               : MHD_NO;
    const char* host = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Host");
    SoapReply soap =
        server.service_.answer({host ? host : "localhost", path, body, digest == MHD_YES});

    const cammeta::Owned<MHD_Response, MHD_destroy_response> response(
        MHD_create_response_from_buffer(soap.body.size(), soap.body.data(), MHD_RESPMEM_MUST_COPY));
    MHD_add_response_header(response.get(), "Content-Type", "application/soap+xml; charset=utf-8");
    if (soap.status != MHD_HTTP_UNAUTHORIZED) {
      return MHD_queue_response(connection, soap.status, response.get());
    }
    return MHD_queue_auth_fail_response2(connection, digest_realm, "onvif", response.get(),
                                         digest == MHD_INVALID_NONCE, MHD_DIGEST_ALG_MD5);
  }

  static void forget(void* /*self*/, MHD_Connection* /*connection*/, void** state,
                     MHD_RequestTerminationCode /*why*/) {
    delete static_cast<std::string*>(*state);
  }
};

OnvifServer::OnvifServer(const Stream& stream, int rtsp_port, const std::optional<Account>& account,
                         PullPoints& pull_points)
    : service_(stream, rtsp_port, account, pull_points),
      account_(account),
      pull_points_(pull_points),
      secret_(cammeta::StringPtr(g_uuid_string_random()).get()) {}

OnvifServer::~OnvifServer() {
  pull_points_.close();
  if (daemon_) MHD_stop_daemon(daemon_);
}

std::optional<int> OnvifServer::listen(const char* address, int port, GError** error) {
  // GIO makes the socket because it can say why that fails.
  g_autoptr(GSocketAddress) wanted = g_inet_socket_address_new_from_string(address, port);
  g_autoptr(GSocket) socket = g_socket_new(g_socket_address_get_family(wanted),
                                           G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_TCP, error);
  if (!socket || !g_socket_bind(socket, wanted, TRUE, error) || !g_socket_listen(socket, error)) {
    return std::nullopt;
  }
  // A pull waits in its handler, so each connection needs a thread.
  daemon_ = MHD_start_daemon(
      MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC, 0, nullptr,
      nullptr, Callbacks::handle, this, MHD_OPTION_LISTEN_SOCKET, dup(g_socket_get_fd(socket)),
      MHD_OPTION_NOTIFY_COMPLETED, Callbacks::forget, nullptr, MHD_OPTION_CONNECTION_LIMIT,
      most_connections, MHD_OPTION_CONNECTION_TIMEOUT, idle_seconds, MHD_OPTION_NONCE_NC_SIZE,
      remembered_nonces, MHD_OPTION_DIGEST_AUTH_RANDOM, secret_.size(), secret_.data(),
      MHD_OPTION_END);
  if (!daemon_) {
    g_set_error_literal(error, G_IO_ERROR, G_IO_ERROR_FAILED, "The ONVIF service cannot start");
    return std::nullopt;
  }
  g_autoptr(GSocketAddress) bound = g_socket_get_local_address(socket, nullptr);
  return g_inet_socket_address_get_port(G_INET_SOCKET_ADDRESS(bound));
}
