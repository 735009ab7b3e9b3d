// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/rtsp/rtsp_client.h"

#include "config.h"
#include "input/rtsp/direct_connection.h"

namespace cammeta {
namespace {

// Vivotek sends its RTP extension only to a client whose name starts like this.
constexpr const char* vivotek_agent_prefix = "RTPExPlayer ";
constexpr unsigned udp_transports = GST_RTSP_LOWER_TRANS_UDP | GST_RTSP_LOWER_TRANS_UDP_MCAST;

std::string header_of(GstRTSPMessage* request, GstRTSPHeaderField field) {
  gchar* value = nullptr;
  return gst_rtsp_message_get_header(request, field, &value, 0) == GST_RTSP_OK ? value : "";
}

unsigned transports_of_scheme(const std::string& uri) {
  GstRTSPUrl* url = nullptr;
  if (gst_rtsp_url_parse(uri.c_str(), &url) != GST_RTSP_OK) return G_MAXUINT;
  return Owned<GstRTSPUrl, gst_rtsp_url_free>(url)->transports;
}

std::optional<guint> status_in(GstMessage* message, const ErrorText& text) {
  const GstStructure* details = nullptr;
  gst_message_parse_error_details(message, &details);
  guint status = 0;
  if (details && gst_structure_get_uint(details, "rtsp-status-code", &status)) return status;
  if (g_error_matches(text.error.get(), GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_AUTHORIZED)) {
    return GST_RTSP_STS_UNAUTHORIZED;
  }
  // The status of SETUP is only in the text.
  constexpr std::string_view prefix = "Error (";
  if (!text.cause.starts_with(prefix)) return std::nullopt;
  return static_cast<guint>(g_ascii_strtoull(&text.cause[prefix.size()], nullptr, 10));
}

// rtspsrc cannot be interrupted in the middle of a message, so only this ends its wait for a camera
// that has died there. It is longer than the watchdog's `timeout`, which names the cause better.
void limit_reads(GstElement* rtspsrc, GstClockTime timeout) {
  constexpr GstClockTime longest_read = 3600 * GST_SECOND;
  const GstClockTime limit =
      timeout == 0 ? longest_read : std::min(timeout, longest_read) + GST_SECOND;
  g_object_set(rtspsrc, "tcp-timeout", guint64{limit / GST_USECOND}, nullptr);
}

}  // namespace

RtspClient::RtspClient(CameraAddress address, CameraSettings settings, const Notices& notices,
                       Origin origin)
    : WebClient(std::move(address), std::move(settings)),
      notices_(notices),
      origin_(origin),
      transports_(settings_.protocols & transports_of_scheme(target_)) {}

std::optional<Disconnection> RtspClient::prepare(GCancellable* cancellable) {
  prepare_direct_connection(target_, cancellable);
  if (needs_sha256_) sha256_login_ = Sha256Login::fetch(address_, cancellable);
  return std::nullopt;
}

// TCP comes first, because it loses no alarm and gets through firewalls. rtspsrc would try it last.
GstRTSPLowerTrans RtspClient::transports_to_try() const {
  const unsigned left_out = can_fall_back_to_udp() ? udp_transports
                            : has_tried_tcp_       ? unsigned{GST_RTSP_LOWER_TRANS_TCP}
                                                   : 0U;
  return static_cast<GstRTSPLowerTrans>(settings_.protocols & ~left_out);
}

bool RtspClient::can_fall_back_to_udp() const {
  return !has_tried_tcp_ && (transports_ & GST_RTSP_LOWER_TRANS_TCP) != 0 &&
         (transports_ & udp_transports) != 0;
}

void RtspClient::begin(GstElement* source, const AttemptParts& parts) {
  current_.emplace(source, parts, notices_, settings_.latency_ms * GST_MSECOND);
  // Without short-header, a plugin for RealMedia adds a second User-Agent to the first request.
  // rtspsrc's timeout for UDP is off, because the attempt has its watchdog.
  g_object_set(source, "location", target_.c_str(), "user-agent",
               (vivotek_agent_prefix + settings_.program + "/" VERSION).c_str(), "short-header",
               TRUE, "protocols", transports_to_try(), "timeout", guint64{0}, nullptr);
  const auto handshake_limit =
      static_cast<GstClockTime>(std::chrono::nanoseconds(Watchdog::handshake_limit).count());
  limit_reads(source, settings_.timeout == 0 ? 0 : std::max(settings_.timeout, handshake_limit));
  if (!sha256_login_) set_login(source);
  check_certificates_of(source);

  const auto on_sdp = +[](GstElement* /*source*/, GstSDPMessage* sdp, RtspClient* self) {
    self->take_description(sdp);
  };
  const auto on_offer =
      +[](GstElement* /*source*/, guint index, GstCaps* /*caps*/, RtspClient* self) -> gboolean {
    if (!self->current_->choice.find(index)) return FALSE;
    self->current_->setting_up = index;
    return TRUE;
  };
  const auto before_send =
      +[](GstElement* /*source*/, GstRTSPMessage* request, RtspClient* self) -> gboolean {
    return self->allow_request(request);
  };
  g_signal_connect(source, "on-sdp", G_CALLBACK(on_sdp), this);
  g_signal_connect(source, "select-stream", G_CALLBACK(on_offer), this);
  g_signal_connect(source, "before-send", G_CALLBACK(before_send), this);
  parts.receiver.add_source(source);
}

void RtspClient::take_description(GstSDPMessage* sdp) {
  using Kind = OfferedTrack::Kind;
  mend_session_description(sdp);
  const bool needs_frames =
      current_->parts.receiver.options().delivery == ReceiverOptions::Delivery::frames;
  std::set<guint> left_out = refused_tracks_;
  left_out.insert(forbidden_tracks_.begin(), forbidden_tracks_.end());
  TrackChoice& choice = current_->choice = choose_tracks(sdp, needs_frames, left_out);
  current_->has_described = true;
  for (const OfferedTrack& track : choice.tracks) {
    CAMMETA_DEBUG(notices_, "asking for track %u: %" GST_PTR_FORMAT, track.index,
                  track.formats.begin()->second.get());
  }
  if (choice.find(Kind::video)) return;
  const bool is_of_use =
      choice.other_video.empty() &&
      (needs_frames ? choice.find(Kind::onvif_metadata) != nullptr : !choice.tracks.empty());
  if (!is_of_use) {
    current_->parts.attempt.fail(Receiver::explain_no_video(choice.other_video));
    choice.tracks.clear();
  }
}

bool RtspClient::allow_request(GstRTSPMessage* request) {
  GstRTSPMethod method = GST_RTSP_INVALID;
  const gchar* uri = nullptr;
  if (gst_rtsp_message_get_type(request) != GST_RTSP_MESSAGE_REQUEST) return true;
  gst_rtsp_message_parse_request(request, &method, &uri, nullptr);
  Current& current = *current_;
  Attempt& attempt = current.parts.attempt;
  // rtspsrc pauses on its way down. That request would only hold up the TEARDOWN.
  if (method == GST_RTSP_PAUSE) return false;
  // If the first packet came while it waits for this answer, rtspsrc would start its streams in the
  // middle of stopping, and log a critical error. Closing the connection ends such a session too.
  if (method == GST_RTSP_TEARDOWN && current.has_asked_for_tcp && current.is_playing &&
      !current.session.has_packets()) {
    return false;
  }
  // rtspsrc takes a refused request for an answered one, and would go on round the loop.
  if (has_redirect_loop()) return false;

  const std::string transport = header_of(request, GST_RTSP_HDR_TRANSPORT);
  const std::string description =
      std::string(gst_rtsp_method_as_text(method)) + ' ' + uri + ' ' + transport;
  const bool is_keep_alive =
      (method == GST_RTSP_GET_PARAMETER || method == GST_RTSP_SET_PARAMETER) &&
      current.keep_alive.take_request();
  const bool is_repeat = !is_keep_alive && description == current.last_request;
  const bool has_asked_before = !std::exchange(current.last_request, description).empty();
  if (!is_repeat && !is_keep_alive) attempt.note_answer();

  if (is_keep_alive) {
    gst_rtsp_message_set_body(request, nullptr, 0);
    gst_rtsp_message_remove_header(request, GST_RTSP_HDR_CONTENT_TYPE, -1);
    gst_rtsp_message_add_header(request, GST_RTSP_HDR_USER_AGENT,
                                text_property(current.source, "user-agent").c_str());
  } else if (method == GST_RTSP_OPTIONS && !is_repeat && has_asked_before &&
             !attempt.has_frames()) {
    // rtspsrc follows redirects by itself and without limit. Each one leads to a new OPTIONS.
    if (!follow_redirect(uri, attempt)) return false;
  } else if (method == GST_RTSP_DESCRIBE) {
    note_host(uri);
  } else if (method == GST_RTSP_SETUP) {
    current.has_asked_for_tcp = transport.find("/TCP") != std::string::npos;
  } else if (method == GST_RTSP_PLAY && !current.is_playing && !begin_playing()) {
    return false;
  }
  log_in(request, gst_rtsp_method_as_text(method), uri, is_repeat);
  return true;
}

// rtspsrc leaves out in silence a track whose transport the camera has refused.
bool RtspClient::begin_playing() {
  using Kind = OfferedTrack::Kind;
  Current& current = *current_;
  if (const OfferedTrack* video = current.choice.find(Kind::video);
      video && !current.session.is_set_up(video->index)) {
    current.setting_up = video->index;
    handle_refused_setup("It supports none of the transports that were offered.", std::nullopt);
    return false;
  }
  current.setting_up.reset();
  std::erase_if(current.choice.tracks, [&](const OfferedTrack& track) {
    if (current.session.is_set_up(track.index)) return false;
    warn_of_refused_track(track, "It does not support the video's transport for it.");
    return true;
  });
  current.session.play(std::move(current.choice), current.has_asked_for_tcp,
                       origin_ == Origin::onvif_with_events);
  current.is_playing = true;
  return true;
}

void RtspClient::log_in(GstRTSPMessage* request, const char* method, const char* uri,
                        bool is_repeat) {
  if (sha256_login_) {
    if (!may_log_in()) return;
    gst_rtsp_message_remove_header(request, GST_RTSP_HDR_AUTHORIZATION, -1);
    const std::string client_nonce = StringPtr(g_uuid_string_random()).get();
    gst_rtsp_message_add_header(
        request, GST_RTSP_HDR_AUTHORIZATION,
        sha256_login_->authorize(address_.location, method, uri, client_nonce).c_str());
    return;
  }
  // A repeated request carries the login. If that is refused too, rtspsrc would try seven more
  // times, which is enough to lock an account. So it finds no login then.
  GstElement* source = current_->source;
  auto& withheld = current_->withheld_login;
  const bool offers = may_log_in() && !is_repeat;
  if (!offers && !withheld) {
    // The login is read back from the source, since a source-setup handler may have changed it.
    withheld.emplace(text_property(source, "user-id"), text_property(source, "user-pw"));
    g_object_set(source, "user-id", nullptr, "user-pw", nullptr, nullptr);
  } else if (offers && withheld) {
    if (!withheld->first.empty() || !withheld->second.empty()) {
      g_object_set(source, "user-id", withheld->first.c_str(), "user-pw", withheld->second.c_str(),
                   nullptr);
    }
    withheld.reset();
  }
}

void RtspClient::tick() {
  Current& current = *current_;
  current.session.tick();
  if (!current.session.has_packets()) return;
  if (!std::exchange(current.has_short_read_limit, true))
    limit_reads(current.source, settings_.timeout);
  if (current.keep_alive.is_due()) current.keep_alive.send(current.source);
}

void RtspClient::close() {
  if (!current_) return;
  current_->tap.stop();
  current_->keep_alive.wait_until_taken();
}

void RtspClient::handle(GstMessage* message) {
  if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR) return handle_error(message);
  if (GST_MESSAGE_TYPE(message) != GST_MESSAGE_PROGRESS) return;
  gchar* step = nullptr;
  gst_message_parse_progress(message, nullptr, &step, nullptr);
  if (g_strcmp0(StringPtr(step).get(), "connect") != 0) return;
  make_last_connection_direct();
  current_->tap.expect_connection();
}

void RtspClient::handle_error(GstMessage* message) {
  Attempt& attempt = current_->parts.attempt;
  if (attempt.is_over()) return;
  const ErrorText text(message);
  const std::optional<guint> status = status_in(message, text);
  const std::string cause = text.cause.empty() ? text.error->message : text.cause;
  if (!current_->is_playing && current_->has_described) {
    return handle_refused_setup(status ? explain_status(*status).reason : cause, status);
  }
  if (status) {
    Disconnection outcome = explain_status(*status);
    if (*status == GST_RTSP_STS_NOT_FOUND && origin_ == Origin::user) {
      outcome.reason += ' ' + address_.location.suggest_onvif();
    }
    return attempt.end(outcome.kind, std::move(outcome.reason));
  }
  if (!attempt.has_answer()) {
    return attempt.end(Disconnection::Kind::unreachable,
                       "The camera closed the connection without an answer.");
  }
  if (attempt.has_frames()) {
    return attempt.fail("The connection to the camera broke in the middle of the stream.");
  }
  if (cause.find("end-of-file") != std::string::npos) {
    return attempt.fail("The camera closed the connection before it sent any frame.");
  }
  attempt.fail("The RTSP session failed: " + cause);
}

// rtspsrc gives up the whole session, so another is begun without the track, or over UDP.
void RtspClient::handle_refused_setup(const std::string& cause, std::optional<guint> status) {
  using Kind = Disconnection::Kind;
  Attempt& attempt = current_->parts.attempt;
  const RtspSession& session = current_->session;
  const OfferedTrack* track =
      current_->setting_up ? current_->choice.find(*current_->setting_up) : nullptr;
  const bool is_about_login = status && explain_status(*status).is_about_login();
  const bool has_other_track = session.has_any_track_set_up();
  const bool is_optional =
      track && track->kind != OfferedTrack::Kind::video && current_->choice.tracks.size() > 1;

  if (is_optional && (has_other_track || (status && !is_about_login))) {
    (is_about_login ? forbidden_tracks_ : refused_tracks_).insert(track->index);
    warn_of_refused_track(*track, cause);
    attempt.end(Kind::redirected, "The camera refused a track.");
  } else if (is_about_login) {
    attempt.end(explain_status(*status).kind, cause);
  } else if (can_fall_back_to_udp()) {
    has_tried_tcp_ = true;
    attempt.end(Kind::redirected, "The camera refused TCP.");
  } else {
    attempt.fail("The camera refused to send its video. " + cause);
  }
}

void RtspClient::warn_of_refused_track(const OfferedTrack& track, const std::string& cause) {
  if (!warned_about_.insert(track.kind).second) return;
  const char* what = track.kind == OfferedTrack::Kind::audio ? "sound" : "metadata track";
  notices_.warn(GST_RESOURCE_ERROR_READ,
                address_.location.scrub(std::string("The camera refused to send its ") + what +
                                        ", so the video goes on without. " + cause));
}

Disconnection RtspClient::end(Disconnection outcome, GCancellable* cancellable) {
  using Kind = Disconnection::Kind;
  const bool agreed_but_sent_nothing =
      current_->is_playing && !current_->session.has_packets() && outcome.kind == Kind::failed;
  const bool was_over_udp = !current_->has_asked_for_tcp;
  current_.reset();
  if (g_cancellable_is_cancelled(cancellable)) outcome.kind = Kind::failed;

  if (agreed_but_sent_nothing && can_fall_back_to_udp() &&
      !g_cancellable_is_cancelled(cancellable)) {
    has_tried_tcp_ = true;
    return {Kind::redirected, "Nothing came over TCP."};
  }
  if (agreed_but_sent_nothing && was_over_udp && (transports_ & GST_RTSP_LOWER_TRANS_TCP) == 0) {
    outcome.reason += " A firewall may be blocking UDP.";
  }
  if (outcome.kind == Kind::login_refused && sha256_login_) {
    outcome.reason +=
        " If they are right, the camera's Digest algorithm is the cause: change it from SHA-256 to "
        "MD5, or to both.";
  } else if (outcome.kind == Kind::login_refused && !needs_sha256_ &&
             Sha256Login::fetch(address_, cancellable)) {
    needs_sha256_ = true;
    return {Kind::login_method_changed, "The camera asks for a login with SHA-256."};
  }
  if (outcome.kind != Kind::redirected) {
    has_tried_tcp_ = false;
    refused_tracks_.clear();
  }
  return conclude(std::move(outcome), cancellable);
}

}  // namespace cammeta
