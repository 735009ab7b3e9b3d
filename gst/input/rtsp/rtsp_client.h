// SPDX-License-Identifier: LGPL-2.1-or-later
// The conversation with an RTSP camera. rtspsrc sends the requests, and this steers it: which
// tracks and which transport to ask for, and when to offer the login.
#pragma once

#include <atomic>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "input/client.h"
#include "input/rtsp/keep_alive.h"
#include "input/rtsp/rtsp_session.h"
#include "input/rtsp/sha256_login.h"

namespace cammeta {

class RtspClient final : public WebClient {
 public:
  // Where the address has come from. With events from a pull point, each session gets a combiner
  // even if the camera has no metadata track.
  enum class Origin { user, onvif, onvif_with_events };

  RtspClient(CameraAddress address, CameraSettings settings, const Notices& notices,
             Origin origin = Origin::user);

  std::optional<Disconnection> prepare(GCancellable* cancellable) override;
  const char* source_factory() const override { return "rtspsrc"; }
  void begin(GstElement* source, const AttemptParts& parts) override;
  void handle(GstMessage* message) override;
  StreamOrigin origin() const override {
    return combiner() ? StreamOrigin::rtsp_with_onvif_track
                      : StreamOrigin::rtsp_without_onvif_track;
  }
  void tick() override;
  void close() override;
  Disconnection end(Disconnection outcome, GCancellable* cancellable) override;

  // This is valid during an attempt, and null until the stream plays.
  GstElement* combiner() const { return current_->session.combiner(); }

 private:
  // What belongs to one attempt. Unless it is atomic, rtspsrc's thread has it while the source
  // runs.
  struct Current {
    Current(GstElement* rtspsrc, const AttemptParts& attempt_parts, const Notices& notices,
            GstClockTime latency)
        : source(rtspsrc),
          parts(attempt_parts),
          session(attempt_parts, notices, latency),
          tap(rtspsrc, session) {}

    GstElement* source;
    AttemptParts parts;
    RtspSession session;
    PacketTap tap;
    TrackChoice choice;
    // The track whose SETUP is under way.
    std::optional<guint> setting_up;
    bool has_asked_for_tcp = false;
    bool has_described = false;
    std::string last_request;
    // The login, while it is kept from the source.
    std::optional<std::pair<std::string, std::string>> withheld_login;

    KeepAlive keep_alive;
    bool has_short_read_limit = false;
    std::atomic<bool> is_playing = false;
  };

  GstRTSPLowerTrans transports_to_try() const;
  bool can_fall_back_to_udp() const;
  void take_description(GstSDPMessage* sdp);
  bool allow_request(GstRTSPMessage* request);
  bool begin_playing();
  void log_in(GstRTSPMessage* request, const char* method, const char* uri, bool is_repeat);
  void handle_error(GstMessage* message);
  void handle_refused_setup(const std::string& cause, std::optional<guint> status);
  void warn_of_refused_track(const OfferedTrack& track, const std::string& cause);

  const Notices notices_;
  const Origin origin_;
  // Those that both the settings and the URI's scheme allow.
  unsigned transports_;

  std::optional<Current> current_;
  // These last until the camera has been given up for the moment.
  bool has_tried_tcp_ = false;
  std::set<guint> refused_tracks_;

  // These last for good. Asking again for a track that needs another login would be a failed login.
  std::set<guint> forbidden_tracks_;
  std::set<OfferedTrack::Kind> warned_about_;
  bool needs_sha256_ = false;
  std::optional<Sha256Login> sha256_login_;
};

}  // namespace cammeta
