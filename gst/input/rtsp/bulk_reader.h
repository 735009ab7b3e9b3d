// SPDX-License-Identifier: LGPL-2.1-or-later
// Reads the RTP packets on an RTSP connection many at a time.
//
// rtspsrc makes three system calls, a message and a buffer for each packet, which would be half the
// cost of a camera. It keeps no bytes of its own between messages. So when it hands over a packet,
// its thread can take the following ones from the socket, and rtspsrc goes on behind them.
#pragma once

#include <gio/gio.h>

#include <functional>
#include <memory>

#include "support/owners.h"

namespace cammeta {

class BulkReader {
 public:
  using OnPacket = std::function<void(guint track, Bytes packet)>;

  explicit BulkReader(OnPacket on_packet);
  ~BulkReader();
  BulkReader(const BulkReader&) = delete;
  BulkReader& operator=(const BulkReader&) = delete;

  // Call this on rtspsrc's thread just before it connects.
  void expect_connection();
  // Call this when rtspsrc has handed over a packet. It reads for half a second at the most, until
  // something comes that is not a whole RTP packet. It does nothing over UDP and TLS.
  void read_after(guint track, Bytes packet);
  // Gives the thread back to rtspsrc, for good. Any thread may call this.
  void stop() { g_cancellable_cancel(stopped_.get()); }

 private:
  struct Watched;

  static gboolean take_connection(GSignalInvocationHint* hint, guint count, const GValue* arguments,
                                  gpointer data);

  bool take_waiting_packets();

  // A thread of GStreamer's pool outlives the reader for which it has connected.
  static thread_local std::weak_ptr<Watched> of_this_thread_;
  const std::shared_ptr<Watched> watched_;
  const OnPacket on_packet_;
  const ObjectPtr<GCancellable> stopped_;
};

}  // namespace cammeta
