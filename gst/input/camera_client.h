// SPDX-License-Identifier: LGPL-2.1-or-later
// How to connect to a camera, notice that the connection is over, name the cause, and decide when
// to try again. cammetasrc and cammeta-dump each build their own pipeline around one of these.
#pragma once

#include <gio/gio.h>
#include <gst/gst.h>
#include <gst/rtsp/rtsp.h>

#include <atomic>
#include <chrono>
#include <functional>
#include <mutex>
#include <optional>
#include <string>

#include "input/location.h"

namespace cammeta {

struct ClientSettings {
  // The name in the User-Agent header.
  std::string program = "cammeta";
  GstRTSPLowerTrans protocols = static_cast<GstRTSPLowerTrans>(
      GST_RTSP_LOWER_TRANS_UDP | GST_RTSP_LOWER_TRANS_UDP_MCAST | GST_RTSP_LOWER_TRANS_TCP);
  guint latency_ms = 200;
  // 0 waits for ever.
  GstClockTime timeout = 5 * GST_SECOND;
};

struct Disconnection {
  enum class Kind {
    // The camera sent frames and then ended the stream in an orderly way.
    ended,
    failed,
    unreachable,
    login_refused,
    // Not a fault: the next attempt goes to the address that the camera gave.
    redirected,
  };

  Kind kind;
  // A full sentence, which holds no password.
  std::string reason;
  std::chrono::seconds retry_after{0};
};

// One thread calls begin(), is_over() and finish() for each attempt. Any thread may call the rest.
class CameraClient {
 public:
  // `on_end` is called on the thread that ends an attempt.
  CameraClient(Location camera, ClientSettings settings, std::function<void()> on_end = nullptr);

  const char* source_factory() const;
  // Sets up a new element of that factory, which must not be in a bin yet, and starts the timeout.
  void begin(GstElement* source);

  // Takes a message from the source, or an error from any element behind it. Returns false for a
  // message that is none of those.
  bool handle(GstMessage* message);

  void note_frame();
  // Packets are arriving, but make no frame yet. A camera with a long GOP needs more than the
  // timeout to send its first key frame. Returns false once frames are arriving.
  bool note_packet();
  // For a stream that may rightly be silent, such as a metadata track with no video.
  void stop_timeout() { timeout_is_stopped_ = true; }

  // The first call in an attempt gives its cause.
  void end_of_stream();
  void fail(std::string reason) { end(Disconnection::Kind::failed, std::move(reason)); }

  // Also applies the timeout. Time in which `consumer`, a sink pad, is blocked by the elements
  // behind it does not count, because the camera is not the one at fault.
  bool is_over(GstPad* consumer = nullptr);
  // How long is_over() can be left uncalled, at most ten seconds.
  std::chrono::microseconds time_until_timeout() const;

  // Call this when the attempt is over and its source has stopped. It may wait for the network.
  Disconnection finish(GCancellable* cancellable);

 private:
  void end(Disconnection::Kind kind, std::string reason);
  void set_up_rtsp();
  bool allow_request(GstRTSPMessage* request);
  void offer_login(bool offers);
  bool follow_redirect(const std::string& uri);
  void handle_http_headers(const GstStructure* headers);
  void handle_error(GstMessage* message);
  void end_with_status(guint status);
  std::chrono::seconds next_wait(Disconnection::Kind kind);

  const Location camera_;
  const ClientSettings settings_;
  const std::function<void()> on_end_;

  // These last through the redirects of one attempt.
  std::string target_;
  unsigned redirects_ = 0;
  bool may_log_in_ = true;

  GstElement* source_ = nullptr;
  std::atomic<gint64> last_activity_us_ = 0;
  gint64 began_us_ = 0;
  std::atomic<bool> has_connected_ = false;
  std::atomic<bool> has_frames_ = false;
  std::atomic<bool> timeout_is_stopped_ = false;

  // These belong to rtspsrc's thread.
  std::string last_request_;
  unsigned repeats_ = 0;
  unsigned plays_ = 0;
  std::optional<std::pair<std::string, std::string>> login_;

  std::mutex mutex_;
  std::optional<Disconnection> outcome_;

  std::chrono::seconds wait_{0};
  bool accepts_connections_ = false;
};

}  // namespace cammeta
