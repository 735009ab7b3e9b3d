// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/camera_client.h"

#include <algorithm>
#include <utility>

#include "config.h"
#include "input/network.h"
#include "support/owners.h"

namespace cammeta {
namespace {

using Kind = Disconnection::Kind;

constexpr std::chrono::seconds shortest_wait(1);
constexpr std::chrono::seconds longest_wait(30);
constexpr unsigned most_redirects = 5;
constexpr gint64 longest_gop_us = 60 * G_TIME_SPAN_SECOND;
constexpr guint64 longest_udp_silence_us = 3 * G_TIME_SPAN_SECOND;

// Vivotek sends its RTP extension only to a client whose name starts like this.
constexpr const char* vivotek_agent_prefix = "RTPExPlayer ";

std::string text_property(GstElement* element, const char* name) {
  gchar* text = nullptr;
  g_object_get(element, name, &text, nullptr);
  return text ? StringPtr(text).get() : "";
}

std::string describe_duration(GstClockTime duration) {
  char seconds[G_ASCII_DTOSTR_BUF_SIZE];
  g_ascii_formatd(seconds, sizeof seconds, "%g", static_cast<double>(duration) / GST_SECOND);
  return std::string(seconds) + " s";
}

// The camera's own phrase is not quoted, because it may echo the request with its password.
std::string describe_status(guint status, bool is_rtsp) {
  const bool means_the_same_in_http = status <= 415 || (status >= 500 && status <= 504);
  const char* phrase = is_rtsp || means_the_same_in_http
                           ? gst_rtsp_status_as_text(static_cast<GstRTSPStatusCode>(status))
                           : nullptr;
  return std::to_string(status) + (phrase ? std::string(" ") + phrase : "");
}

// The debug text starts with a line that names the source file and the object. The cause follows.
std::string cause_in(const char* debug) {
  const std::string_view text = debug ? debug : "";
  const std::size_t end = text.find('\n');
  std::string cause(end == std::string_view::npos ? "" : text.substr(end + 1));
  std::ranges::replace(cause, '\n', ' ');
  return cause;
}

std::string location_header_in(const GstStructure* headers) {
  const GValue* value = gst_structure_get_value(headers, "response-headers");
  const GstStructure* response = value ? gst_value_get_structure(value) : nullptr;
  for (gint i = 0; response && i < gst_structure_n_fields(response); ++i) {
    const char* name = gst_structure_nth_field_name(response, i);
    const char* text = gst_structure_get_string(response, name);
    if (text && g_ascii_strcasecmp(name, "Location") == 0) return text;
  }
  return "";
}

}  // namespace

CameraClient::CameraClient(Location camera, ClientSettings settings, std::function<void()> on_end)
    : camera_(std::move(camera)),
      settings_(std::move(settings)),
      on_end_(std::move(on_end)),
      target_(camera_.target()) {}

const char* CameraClient::source_factory() const {
  return camera_.kind() == Location::Kind::rtsp ? "rtspsrc" : "souphttpsrc";
}

void CameraClient::begin(GstElement* source) {
  source_ = source;
  last_activity_us_ = began_us_ = g_get_monotonic_time();
  has_connected_ = has_frames_ = timeout_is_stopped_ = false;
  // A pipeline can turn each change of a property into a message, which would show the password.
  g_object_freeze_notify(G_OBJECT(source));
  // The login is kept out of the URI, which elements quote in their errors.
  g_object_set(source, "location", target_.c_str(), nullptr);
  if (may_log_in_ && camera_.has_login()) {
    g_object_set(source, "user-id", camera_.user().c_str(), "user-pw", camera_.password().c_str(),
                 nullptr);
  }
  if (camera_.kind() == Location::Kind::rtsp) return set_up_rtsp();

  // Left to itself, souphttpsrc would answer a challenge from any host that it is redirected to.
  // A timeout other than its default also keeps it from sharing a session, and so a cached login,
  // with other elements.
  g_object_set(source, "user-agent", (settings_.program + "/" VERSION).c_str(), "iradio-mode",
               FALSE, "retries", 0, "automatic-redirect", FALSE, "timeout", 0U, nullptr);
}

void CameraClient::set_up_rtsp() {
  last_request_.clear();
  plays_ = 0;
  login_.reset();
  // When nothing comes over UDP for this long, rtspsrc starts again over TCP.
  const guint64 udp_silence_us =
      settings_.timeout == 0
          ? longest_udp_silence_us
          : std::min<guint64>(longest_udp_silence_us, settings_.timeout / GST_USECOND * 3 / 5);
  // Without short-header, a plugin for RealMedia adds a second User-Agent to the first request.
  g_object_set(source_, "user-agent",
               (vivotek_agent_prefix + settings_.program + "/" VERSION).c_str(), "short-header",
               TRUE, "protocols", settings_.protocols, "latency", settings_.latency_ms, "timeout",
               udp_silence_us, nullptr);
  const auto before_send =
      +[](GstElement* /*source*/, GstRTSPMessage* request, CameraClient* self) -> gboolean {
    return self->allow_request(request);
  };
  g_signal_connect(source_, "before-send", G_CALLBACK(before_send), this);
}

bool CameraClient::allow_request(GstRTSPMessage* request) {
  GstRTSPMethod method = GST_RTSP_INVALID;
  const gchar* uri = nullptr;
  if (gst_rtsp_message_get_type(request) != GST_RTSP_MESSAGE_REQUEST) return true;
  gst_rtsp_message_parse_request(request, &method, &uri, nullptr);
  // rtspsrc pauses on its way down. That request would only hold up the TEARDOWN.
  if (method == GST_RTSP_PAUSE) return false;
  // rtspsrc takes a refused request for an answered one, and would go on round the loop.
  if (redirects_ > most_redirects) return false;
  // A second PLAY is the fallback from UDP to TCP, which gets a timeout of its own.
  if (method == GST_RTSP_PLAY && ++plays_ <= 2) last_activity_us_ = g_get_monotonic_time();

  // rtspsrc follows redirects by itself and without limit. Each one leads to a new OPTIONS.
  const std::string description = std::string(gst_rtsp_method_as_text(method)) + ' ' + uri;
  repeats_ = description == last_request_ ? repeats_ + 1 : 0;
  last_request_ = description;
  const bool has_asked_before = has_connected_.exchange(true);
  if (method == GST_RTSP_OPTIONS && repeats_ == 0 && has_asked_before && !has_frames_ &&
      !follow_redirect(uri)) {
    return false;
  }
  if (method == GST_RTSP_DESCRIBE && !may_share_login(camera_.target(), uri)) may_log_in_ = false;

  // rtspsrc would try a wrong password eight times, which is enough to lock an account.
  offer_login(may_log_in_ && repeats_ < 2);
  return true;
}

void CameraClient::offer_login(bool offers) {
  // The login is read back from the source, since a source-setup handler may have changed it.
  if (!offers && !login_) {
    login_.emplace(text_property(source_, "user-id"), text_property(source_, "user-pw"));
    g_object_set(source_, "user-id", nullptr, "user-pw", nullptr, nullptr);
  } else if (offers && login_) {
    g_object_set(source_, "user-id", login_->first.c_str(), "user-pw", login_->second.c_str(),
                 nullptr);
    login_.reset();
  }
}

bool CameraClient::follow_redirect(const std::string& uri) {
  if (++redirects_ > most_redirects) {
    fail("The camera redirects in a loop: it gave more than " + std::to_string(most_redirects) +
         " redirects in a row.");
    return false;
  }
  may_log_in_ &= may_share_login(camera_.target(), uri);
  return true;
}

bool CameraClient::handle(GstMessage* message) {
  if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR) {
    handle_error(message);
    return true;
  }
  if (!gst_object_has_as_ancestor(message->src, GST_OBJECT(source_))) return false;
  if (gst_message_has_name(message, "http-headers")) {
    handle_http_headers(gst_message_get_structure(message));
  }
  return true;
}

void CameraClient::handle_http_headers(const GstStructure* headers) {
  guint status = 0;
  gst_structure_get_uint(headers, "http-status-code", &status);
  // libsoup 2 reports a failure of the transport as a status below 100.
  if (status < 100) return;
  has_connected_ = true;
  if (status < 300) return;

  const std::string redirect = status < 400 ? location_header_in(headers) : "";
  if (redirect.empty()) return end_with_status(status);
  const StringPtr joined(gst_uri_join_strings(target_.c_str(), redirect.c_str()));
  const Location next(joined ? joined.get() : "");
  if (next.kind() != Location::Kind::http) {
    return fail("The camera redirects to an address that is not HTTP.");
  }
  if (!follow_redirect(next.target())) return;
  target_ = next.target();
  end(Kind::redirected, "The camera redirects to " + next.name() + ".");
}

void CameraClient::handle_error(GstMessage* message) {
  GError* error = nullptr;
  gchar* debug = nullptr;
  gst_message_parse_error(message, &error, &debug);
  const ErrorPtr error_owner(error);
  const std::string cause = cause_in(StringPtr(debug).get());
  const GstStructure* details = nullptr;
  gst_message_parse_error_details(message, &details);

  if (!gst_object_has_as_ancestor(message->src, GST_OBJECT(source_))) {
    return fail(std::string("The camera's stream cannot be read: ") + error->message +
                (cause.empty() ? "" : " (" + cause + ")"));
  }
  guint status = 0;
  if (details && gst_structure_get_uint(details, "rtsp-status-code", &status)) {
    return end_with_status(status);
  }
  if (g_error_matches(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_AUTHORIZED)) {
    return end_with_status(GST_RTSP_STS_UNAUTHORIZED);
  }
  if (!has_connected_) {
    return end(Kind::unreachable, "The camera closed the connection without an answer.");
  }
  // souphttpsrc blames a broken connection on seeking, or on the flow of data.
  if (has_frames_ || camera_.kind() == Location::Kind::http) {
    return fail("The connection to the camera broke in the middle of the stream.");
  }
  if (cause.find("end-of-file") != std::string::npos) {
    return fail("The camera closed the connection before it sent any frame.");
  }
  fail("The RTSP session failed: " + (cause.empty() ? error->message : cause));
}

void CameraClient::end_with_status(guint status) {
  const std::string text = describe_status(status, camera_.kind() == Location::Kind::rtsp);
  if (status == GST_RTSP_STS_FORBIDDEN) {
    return end(Kind::login_refused, "The camera refused access (" + text + ").");
  }
  if (status != GST_RTSP_STS_UNAUTHORIZED) return fail("The camera answered " + text + ".");
  const char* cause = !camera_.has_login() ? "The camera asks for a user name and password"
                      : may_log_in_        ? "The camera refused the user name or password"
                                           : "The camera redirects to another host, which is not "
                                             "given the user name and password that it asks for";
  end(Kind::login_refused, cause + (" (" + text + ")."));
}

void CameraClient::note_frame() {
  has_frames_.store(true, std::memory_order_relaxed);
  last_activity_us_.store(g_get_monotonic_time(), std::memory_order_relaxed);
}

bool CameraClient::note_packet() {
  if (has_frames_.load(std::memory_order_relaxed)) return false;
  last_activity_us_ = std::min(g_get_monotonic_time(), began_us_ + longest_gop_us);
  return true;
}

void CameraClient::end_of_stream() {
  if (!has_frames_) return fail("The camera ended the stream before it sent any frame.");
  end(Kind::ended, "The camera ended the stream or closed the connection.");
}

void CameraClient::end(Kind kind, std::string reason) {
  {
    const std::scoped_lock lock(mutex_);
    if (outcome_) return;
    outcome_ = {kind, std::move(reason)};
  }
  if (on_end_) on_end_();
}

bool CameraClient::is_over(GstPad* consumer) {
  const gint64 now_us = g_get_monotonic_time();
  if (consumer && GST_PAD_STREAM_TRYLOCK(consumer)) {
    GST_PAD_STREAM_UNLOCK(consumer);
  } else if (consumer) {
    last_activity_us_ = now_us;
  }
  const auto silence = static_cast<GstClockTime>(std::max<gint64>(now_us - last_activity_us_, 0));
  if (settings_.timeout > 0 && !timeout_is_stopped_ && silence > settings_.timeout / GST_USECOND) {
    const char* cause = has_frames_      ? "The stream stalled: the camera sent no frame for "
                        : has_connected_ ? "The camera took the connection, but sent no frame for "
                                         : "The camera gave no answer for ";
    fail(std::string("Timeout. ") + cause + describe_duration(settings_.timeout) + ".");
  }
  const std::scoped_lock lock(mutex_);
  return outcome_.has_value();
}

std::chrono::microseconds CameraClient::time_until_timeout() const {
  constexpr GstClockTime longest = 10 * GST_SECOND;
  const GstClockTime timeout =
      settings_.timeout > 0 ? std::min(settings_.timeout, longest) : longest;
  return std::chrono::microseconds(last_activity_us_ + static_cast<gint64>(timeout / GST_USECOND) -
                                   g_get_monotonic_time());
}

Disconnection CameraClient::finish(GCancellable* cancellable) {
  Disconnection outcome{Kind::failed, "The connection was closed."};
  {
    const std::scoped_lock lock(mutex_);
    outcome = std::exchange(outcome_, std::nullopt).value_or(outcome);
  }
  if (outcome.kind == Kind::redirected) return outcome;

  if (outcome.kind != Kind::unreachable) {
    accepts_connections_ = false;
  } else if (!accepts_connections_) {
    // Neither source says why it could not connect, so a connection of our own finds out.
    const std::optional<std::string> cause = find_why_unreachable(target_, cancellable);
    accepts_connections_ = !cause;
    if (cause) outcome.reason = *cause;
  }
  const StringPtr valid(g_utf8_make_valid(camera_.scrub(outcome.reason).c_str(), -1));
  outcome.reason = valid.get();
  outcome.retry_after = next_wait(outcome.kind);
  target_ = camera_.target();
  redirects_ = 0;
  may_log_in_ = true;
  return outcome;
}

std::chrono::seconds CameraClient::next_wait(Kind kind) {
  if (has_frames_) wait_ = {};
  // Cameras lock an account after a few failed logins in a short time.
  if (kind == Kind::login_refused) return longest_wait;
  return wait_ = std::clamp(wait_ * 2, shortest_wait, longest_wait);
}

}  // namespace cammeta
