// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/client.h"

#include <algorithm>
#include <utility>

#include "input/certificates.h"
#include "input/network.h"

namespace cammeta {
namespace {

constexpr unsigned most_redirects = 5;

// The camera's own phrase is not quoted, because it may echo the request with its password.
std::string describe_status(guint status, bool is_rtsp) {
  const bool means_the_same_in_http = status <= 415 || (status >= 500 && status <= 504);
  const char* phrase = is_rtsp || means_the_same_in_http
                           ? gst_rtsp_status_as_text(static_cast<GstRTSPStatusCode>(status))
                           : nullptr;
  return std::to_string(status) + (phrase ? std::string(" ") + phrase : "");
}

}  // namespace

ErrorText::ErrorText(GstMessage* error_message) {
  GError* parsed = nullptr;
  gchar* debug = nullptr;
  gst_message_parse_error(error_message, &parsed, &debug);
  error.reset(parsed);
  // The debug text starts with a line that names the source file and the object.
  const std::string text = debug ? StringPtr(debug).get() : "";
  if (const std::size_t end = text.find('\n'); end != std::string::npos) {
    cause = text.substr(end + 1);
  }
  std::ranges::replace(cause, '\n', ' ');
}

std::string text_property(GstElement* element, const char* name) {
  gchar* text = nullptr;
  g_object_get(element, name, &text, nullptr);
  return text ? StringPtr(text).get() : "";
}

WebClient::WebClient(CameraAddress address, CameraSettings settings)
    : address_(std::move(address)),
      settings_(std::move(settings)),
      target_(address_.location.target()) {}

bool WebClient::has_redirect_loop() const { return redirects_ > most_redirects; }

bool WebClient::follow_redirect(const std::string& uri, Attempt& attempt) {
  ++redirects_;
  if (has_redirect_loop()) {
    attempt.fail("The camera redirects in a loop: it gave more than " +
                 std::to_string(most_redirects) + " redirects in a row.");
    return false;
  }
  note_host(uri);
  return true;
}

void WebClient::note_host(const std::string& uri) {
  may_log_in_ &= may_share_login(address_.location.target(), uri);
}

// The login is kept out of the URI, which elements quote in their errors.
void WebClient::set_login(GstElement* source) const {
  const Location& camera = address_.location;
  if (!may_log_in_ || !camera.has_login()) return;
  g_object_set(source, "user-id", camera.user().c_str(), "user-pw", camera.password().c_str(),
               nullptr);
}

void WebClient::check_certificates_of(GstElement* source) {
  certificates_ = new_certificate_check(address_.tls_fingerprint);
  apply_certificate_check(source, certificates_.get());
}

Disconnection WebClient::explain_status(guint status) const {
  using Kind = Disconnection::Kind;
  const Location& camera = address_.location;
  const bool is_rtsp = camera.kind() == Location::Kind::rtsp;
  const std::string text = describe_status(status, is_rtsp);
  const Kind refusal = camera.has_login() && may_log_in_ ? Kind::login_refused : Kind::login_needed;
  if (status == GST_RTSP_STS_FORBIDDEN)
    return {refusal, "The camera refused access (" + text + ")."};
  if (status != GST_RTSP_STS_UNAUTHORIZED)
    return {Kind::failed, "The camera answered " + text + "."};
  const char* cause = !camera.has_login() ? "The camera asks for a user name and password"
                      : may_log_in_       ? "The camera refused the user name or password"
                                          : "The camera redirects to another host, which is not "
                                            "given the user name and password that it asks for";
  return {refusal, cause + (" (" + text + ").")};
}

Disconnection WebClient::conclude(Disconnection outcome, GCancellable* cancellable) {
  using Kind = Disconnection::Kind;
  if (outcome.kind == Kind::redirected) return outcome;
  if (const auto refusal = explain_refused_certificate(certificates_.get())) {
    outcome = {Kind::failed, *refusal};
  } else if (outcome.kind != Kind::unreachable) {
    accepts_connections_ = false;
  } else if (!accepts_connections_) {
    // Neither source says why it could not connect, so a connection of our own finds out.
    const std::optional<std::string> cause = find_why_unreachable(target_, cancellable);
    accepts_connections_ = !cause;
    if (cause) outcome.reason = *cause;
  }
  outcome.reason = address_.location.scrub(outcome.reason);
  target_ = address_.location.target();
  redirects_ = 0;
  may_log_in_ = true;
  return outcome;
}

}  // namespace cammeta
