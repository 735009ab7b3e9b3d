// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/rtsp/sha256_login.h"

#include "input/certificates.h"
#include "input/rtsp/direct_connection.h"
#include "support/owners.h"

namespace cammeta {
namespace {

constexpr gint64 challenge_timeout_us = 10 * G_TIME_SPAN_SECOND;

std::string sha256_of(const std::string& text) {
  return StringPtr(g_compute_checksum_for_string(G_CHECKSUM_SHA256, text.c_str(), -1)).get();
}

// Control characters are left out, so that the text cannot end the header.
std::string as_quoted_string(const std::string& text) {
  std::string result = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') result += '\\';
    if (!g_ascii_iscntrl(c)) result += c;
  }
  return result + '"';
}

std::string parameter_of(const GstRTSPAuthCredential* challenge, const char* name) {
  for (GstRTSPAuthParam** each = challenge->params; each && *each; ++each) {
    if (g_ascii_strcasecmp((*each)->name, name) == 0 && (*each)->value) return (*each)->value;
  }
  return "";
}

}  // namespace

std::optional<Sha256Login> Sha256Login::from_challenge(GstRTSPMessage* response) {
  const Owned<GstRTSPAuthCredential*, gst_rtsp_auth_credentials_free> challenges(
      gst_rtsp_message_parse_auth_credentials(response, GST_RTSP_HDR_WWW_AUTHENTICATE));
  // rtspsrc answers the last of the Digest challenges.
  const GstRTSPAuthCredential* last = nullptr;
  for (GstRTSPAuthCredential** each = challenges.get(); each && *each; ++each) {
    if ((*each)->scheme == GST_RTSP_AUTH_DIGEST) last = *each;
  }
  if (!last || g_ascii_strcasecmp(parameter_of(last, "algorithm").c_str(), "SHA-256") != 0) {
    return std::nullopt;
  }
  Sha256Login login;
  login.realm_ = parameter_of(last, "realm");
  login.nonce_ = parameter_of(last, "nonce");
  login.opaque_ = parameter_of(last, "opaque");
  login.has_qop_ = !parameter_of(last, "qop").empty();
  return login;
}

std::optional<Sha256Login> Sha256Login::fetch(const CameraAddress& camera,
                                              GCancellable* cancellable) {
  GstRTSPUrl* url = nullptr;
  if (gst_rtsp_url_parse(camera.location.target().c_str(), &url) != GST_RTSP_OK) {
    return std::nullopt;
  }
  const Owned<GstRTSPUrl, gst_rtsp_url_free> url_owner(url);
  GstRTSPConnection* connection = nullptr;
  gst_rtsp_connection_create(url, &connection);
  const Owned<GstRTSPConnection, gst_rtsp_connection_free> connection_owner(connection);
  make_last_connection_direct();
  gst_rtsp_connection_set_tunneled(connection, (url->transports & GST_RTSP_LOWER_TRANS_HTTP) != 0);
  gst_rtsp_connection_set_tls_database(connection,
                                       new_certificate_check(camera.tls_fingerprint).get());

  GstRTSPMessage request{};
  GstRTSPMessage response{};
  const Owned<GstRTSPMessage, gst_rtsp_message_unset> request_owner(&request);
  const Owned<GstRTSPMessage, gst_rtsp_message_unset> response_owner(&response);
  gst_rtsp_message_init_request(&request, GST_RTSP_DESCRIBE,
                                StringPtr(gst_rtsp_url_get_request_uri(url)).get());
  gst_rtsp_message_add_header(&request, GST_RTSP_HDR_ACCEPT, "application/sdp");

  const auto interrupt = +[](GCancellable* /*cancellable*/, GstRTSPConnection* waiting) {
    gst_rtsp_connection_flush(waiting, TRUE);
  };
  const gulong handler =
      g_cancellable_connect(cancellable, G_CALLBACK(interrupt), connection, nullptr);
  const bool has_response =
      gst_rtsp_connection_connect_usec(connection, challenge_timeout_us) == GST_RTSP_OK &&
      gst_rtsp_connection_send_usec(connection, &request, challenge_timeout_us) == GST_RTSP_OK &&
      gst_rtsp_connection_receive_usec(connection, &response, challenge_timeout_us) == GST_RTSP_OK;
  g_cancellable_disconnect(cancellable, handler);
  return has_response ? from_challenge(&response) : std::nullopt;
}

std::string Sha256Login::authorize(const Location& camera, const std::string& method,
                                   const std::string& uri, const std::string& client_nonce) {
  const std::string count = StringPtr(g_strdup_printf("%08x", ++count_)).get();
  const std::string secret = sha256_of(camera.user() + ':' + realm_ + ':' + camera.password());
  const std::string quality = has_qop_ ? count + ':' + client_nonce + ":auth:" : "";
  const std::string response =
      sha256_of(secret + ':' + nonce_ + ':' + quality + sha256_of(method + ':' + uri));

  std::string header = "Digest username=" + as_quoted_string(camera.user()) +
                       ", realm=" + as_quoted_string(realm_) +
                       ", nonce=" + as_quoted_string(nonce_) + ", uri=" + as_quoted_string(uri) +
                       ", algorithm=SHA-256, response=" + as_quoted_string(response);
  if (has_qop_) header += ", qop=auth, nc=" + count + ", cnonce=" + as_quoted_string(client_nonce);
  if (!opaque_.empty()) header += ", opaque=" + as_quoted_string(opaque_);
  return header;
}

}  // namespace cammeta
