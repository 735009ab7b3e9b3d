// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/http/http_client.h"

#include <utility>

#include "config.h"
#include "input/network.h"
#include "support/pad_probe.h"
#include "support/pads.h"

namespace cammeta {
namespace {

std::string response_header(const GstStructure* headers, const char* wanted) {
  const GValue* value = gst_structure_get_value(headers, "response-headers");
  const GstStructure* response = value ? gst_value_get_structure(value) : nullptr;
  for (gint i = 0; response && i < gst_structure_n_fields(response); ++i) {
    const char* name = gst_structure_nth_field_name(response, i);
    const char* text = gst_structure_get_string(response, name);
    if (text && g_ascii_strcasecmp(name, wanted) == 0) return text;
  }
  return "";
}

}  // namespace

std::optional<Disconnection> HttpClient::prepare(GCancellable* cancellable) {
  proxy_ = find_proxy_for(target_, cancellable);
  return std::nullopt;
}

void HttpClient::begin(GstElement* source, const AttemptParts& parts) {
  source_ = source;
  attempt_ = &parts.attempt;
  // Left to itself, souphttpsrc would answer a challenge from any host that it is redirected to,
  // and would follow http_proxy but not no_proxy. A timeout other than its default also keeps it
  // from sharing a session, and so a cached login, with other elements.
  g_object_set(source, "location", target_.c_str(), "user-agent",
               (settings_.program + "/" VERSION).c_str(), "iradio-mode", FALSE, "retries", 0,
               "automatic-redirect", FALSE, "timeout", 0U, "proxy", proxy_.c_str(), nullptr);
  set_login(source);
  check_certificates_of(source);

  add_probe(source_pad_of(source), GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM,
            [&attempt = parts.attempt](GstPad*, GstPadProbeInfo* info) {
              if (!GST_IS_EVENT(info->data)) {
                attempt.note_packet();
              } else if (GST_EVENT_TYPE(info->data) == GST_EVENT_EOS && !attempt.has_packets()) {
                // A failed request ends in EOS too, which must not be taken for an empty file.
                attempt.end_of_stream();
              }
              return GST_PAD_PROBE_OK;
            });
  parts.receiver.receive_bytes(source);
}

void HttpClient::handle(GstMessage* message) {
  if (gst_message_has_name(message, "http-headers")) {
    return handle_headers(gst_message_get_structure(message));
  }
  if (GST_MESSAGE_TYPE(message) != GST_MESSAGE_ERROR) return;
  if (!attempt_->has_answer()) {
    return attempt_->end(Disconnection::Kind::unreachable,
                         "The camera closed the connection without an answer.");
  }
  // souphttpsrc blames a broken connection on seeking, or on the flow of data.
  attempt_->fail("The connection to the camera broke in the middle of the stream.");
}

void HttpClient::handle_headers(const GstStructure* headers) {
  guint status = 0;
  gst_structure_get_uint(headers, "http-status-code", &status);
  // libsoup 2 reports a failure of the transport as a status below 100.
  if (status < 100) return;
  attempt_->note_answer();
  if (status < 300) {
    const bool is_multipart =
        g_ascii_strncasecmp(response_header(headers, "Content-Type").c_str(), "multipart", 9) == 0;
    if (!is_multipart && !response_header(headers, "Content-Length").empty()) {
      attempt_->mark_as_recording();
    }
    return;
  }

  const std::string redirect = status < 400 ? response_header(headers, "Location") : "";
  if (redirect.empty()) {
    Disconnection outcome = explain_status(status);
    return attempt_->end(outcome.kind, std::move(outcome.reason));
  }
  const StringPtr joined(gst_uri_join_strings(target_.c_str(), redirect.c_str()));
  const Location next(joined ? joined.get() : "");
  if (next.kind() != Location::Kind::http) {
    return attempt_->fail("The camera redirects to an address that is not HTTP.");
  }
  if (!follow_redirect(next.target(), *attempt_)) return;
  target_ = next.target();
  attempt_->end(Disconnection::Kind::redirected, "The camera redirects to " + next.name() + ".");
}

// A source-setup handler may have given the source another proxy.
void HttpClient::close() { proxy_ = text_property(source_, "proxy"); }

Disconnection HttpClient::end(Disconnection outcome, GCancellable* cancellable) {
  if (!proxy_.empty() && outcome.kind != Disconnection::Kind::redirected) {
    // A direct connection would say nothing about this one.
    if (outcome.kind == Disconnection::Kind::unreachable) {
      outcome = {Disconnection::Kind::failed, "The camera cannot be reached."};
    }
    outcome.reason += " The request went through the proxy " + Location(proxy_).name() +
                      ". To connect directly, add the camera's host to no_proxy.";
  }
  return conclude(std::move(outcome), cancellable);
}

}  // namespace cammeta
