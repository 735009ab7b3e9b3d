// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/rtsp/bulk_reader.h"

#include <sys/socket.h>

#include <array>
#include <mutex>
#include <utility>

#include "rtp/interleaved.h"

namespace cammeta {
namespace {

// A request, such as a keep-alive, waits this long for rtspsrc to get its thread back.
constexpr gint64 longest_turn_us = 500'000;

}  // namespace

struct BulkReader::Watched {
  bool is_connecting = false;
  ObjectPtr<GSocket> socket;
  rtp::InterleavedPackets packets;
};

thread_local std::weak_ptr<BulkReader::Watched> BulkReader::of_this_thread_;

BulkReader::BulkReader(OnPacket on_packet)
    : watched_(std::make_shared<Watched>()),
      on_packet_(std::move(on_packet)),
      stopped_(g_cancellable_new()) {
  // This keeps the cancellable's descriptor open, which each wait would otherwise open and close.
  g_cancellable_get_fd(stopped_.get());
}

BulkReader::~BulkReader() { g_cancellable_release_fd(stopped_.get()); }

void BulkReader::expect_connection() {
  // rtspsrc does not show its socket, but GIO announces each connection that it makes.
  static std::once_flag is_hooked;
  std::call_once(is_hooked, [] {
    g_type_class_ref(G_TYPE_SOCKET_CLIENT);
    g_signal_add_emission_hook(g_signal_lookup("event", G_TYPE_SOCKET_CLIENT), 0, take_connection,
                               nullptr, nullptr);
  });
  *watched_ = {.is_connecting = true};
  of_this_thread_ = watched_;
}

gboolean BulkReader::take_connection(GSignalInvocationHint* /*hint*/, guint /*count*/,
                                     const GValue* arguments, gpointer /*data*/) {
  const std::shared_ptr<Watched> watched = of_this_thread_.lock();
  if (!watched || g_value_get_enum(&arguments[1]) != G_SOCKET_CLIENT_COMPLETE) return TRUE;
  gpointer connection = g_value_get_object(&arguments[3]);
  // With TLS or a proxy, this is a wrapper that may hold bytes of its own.
  const bool is_plain = connection && G_OBJECT_TYPE(connection) == G_TYPE_TCP_CONNECTION;
  if (std::exchange(watched->is_connecting, false) && is_plain) {
    watched->socket.reset(
        G_SOCKET(g_object_ref(g_socket_connection_get_socket(G_SOCKET_CONNECTION(connection)))));
  }
  return TRUE;
}

void BulkReader::read_after(guint track, Bytes packet) {
  if (of_this_thread_.lock() != watched_) return;
  GSocket* socket = watched_->socket.get();
  if (!socket || g_socket_is_closed(socket)) return;
  watched_->packets.note_packet(track, packet);

  const gint64 end = g_get_monotonic_time() + longest_turn_us;
  for (gint64 left = longest_turn_us; left > 0; left = end - g_get_monotonic_time()) {
    if (!g_socket_condition_timed_wait(socket, G_IO_IN, left, stopped_.get(), nullptr) ||
        !take_waiting_packets()) {
      return;
    }
  }
}

// Returns whether there were any. rtspsrc meets an error again when it reads, and reports it.
bool BulkReader::take_waiting_packets() {
  const int descriptor = g_socket_get_fd(watched_->socket.get());
  std::array<std::uint8_t, 64 * 1024> waiting;
  const ssize_t size = recv(descriptor, waiting.data(), waiting.size(), MSG_PEEK | MSG_DONTWAIT);
  if (size <= 0) return false;
  const auto run = watched_->packets.find(Bytes(waiting).first(size));
  // With MSG_TRUNC, Linux does not copy the bytes a second time.
  if (run.size == 0 || recv(descriptor, waiting.data(), run.size, MSG_TRUNC | MSG_DONTWAIT) < 0) {
    return false;
  }
  for (const auto& packet : run.packets) on_packet_(packet.track, packet.bytes);
  return true;
}

}  // namespace cammeta
