// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/onvif/http.h"

#include <curl/curl.h>

#include <string_view>
#include <utility>

#include "config.h"
#include "input/onvif/address.h"
#include "record/calendar.h"
#include "support/owners.h"

namespace cammeta::onvif {
namespace {

constexpr long connect_timeout_ms = 3000;
constexpr std::size_t longest_reply = 4 << 20;

// The SHA-256 of the certificate of the connection that has just been made.
std::string peer_fingerprint(CURL* easy) {
  curl_certinfo* chain = nullptr;
  curl_easy_getinfo(easy, CURLINFO_CERTINFO, &chain);
  if (!chain || chain->num_of_certs == 0) return "";
  constexpr std::string_view start = "Cert:-----BEGIN CERTIFICATE-----";
  for (const curl_slist* item = chain->certinfo[0]; item; item = item->next) {
    std::string_view pem = item->data;
    if (!pem.starts_with(start)) continue;
    pem.remove_prefix(start.size());
    std::string der(pem.substr(0, pem.find('-')));
    gsize size = 0;
    const guchar* bytes = g_base64_decode_inplace(der.data(), &size);
    return StringPtr(g_compute_checksum_for_data(G_CHECKSUM_SHA256, bytes, size)).get();
  }
  return "";
}

// One request, with the challenge and the second request that HTTP Digest adds to it.
struct Transfer {
  // Called when a connection is ready, before anything is sent on it.
  int allow_request() {
    // libcurl repeats a request if a connection that it had kept is closed without an answer. The
    // camera may have seen the token in it, and would count the second as a failed login.
    if (std::exchange(awaits_answer, true)) return CURL_PREREQFUNC_ABORT;
    if (!trusted_fingerprint) return CURL_PREREQFUNC_OK;
    long connections = 0;
    curl_easy_getinfo(easy, CURLINFO_NUM_CONNECTS, &connections);
    if (connections == std::exchange(checked_connections, connections)) return CURL_PREREQFUNC_OK;
    std::string fingerprint = peer_fingerprint(easy);
    if (!fingerprint.empty() && fingerprint == trusted_fingerprint) return CURL_PREREQFUNC_OK;
    refused_fingerprint = std::move(fingerprint);
    return CURL_PREREQFUNC_ABORT;
  }

  CURL* easy = nullptr;
  // Absent without TLS, and when the certificate authorities decide.
  std::optional<std::string> trusted_fingerprint;
  std::optional<std::string> refused_fingerprint;
  long checked_connections = 0;
  bool awaits_answer = false;
  std::string body;
};

int before_curl_request(void* transfer, char* /*ip*/, char* /*local_ip*/, int /*port*/,
                        int /*local_port*/) {
  return static_cast<Transfer*>(transfer)->allow_request();
}

std::size_t take_curl_header(char* /*data*/, std::size_t /*one*/, std::size_t size,
                             void* transfer) {
  static_cast<Transfer*>(transfer)->awaits_answer = false;
  return size;
}

std::size_t take_curl_body(char* data, std::size_t /*one*/, std::size_t size, void* transfer) {
  std::string& body = static_cast<Transfer*>(transfer)->body;
  if (body.size() + size > longest_reply) return 0;
  body.append(data, size);
  return size;
}

const char* last_reply_header(CURL* easy, const char* name) {
  curl_header* header = nullptr;
  return curl_easy_header(easy, name, 0, CURLH_HEADER, -1, &header) == CURLHE_OK ? header->value
                                                                                 : nullptr;
}

HttpReply reply_of(Transfer& transfer) {
  HttpReply reply{.body = std::move(transfer.body)};
  curl_easy_getinfo(transfer.easy, CURLINFO_RESPONSE_CODE, &reply.status);
  long offered = 0;
  curl_easy_getinfo(transfer.easy, CURLINFO_HTTPAUTH_AVAIL, &offered);
  reply.has_offered_digest = (offered & CURLAUTH_DIGEST) != 0;
  reply.is_challenge = reply.status == 401 && last_reply_header(transfer.easy, "WWW-Authenticate");
  if (const char* date = last_reply_header(transfer.easy, "Date")) {
    const std::int64_t seconds = curl_getdate(date, nullptr);
    if (seconds >= 0 && seconds <= G_MAXUINT32) reply.unix_us = seconds * us_per_second;
  }
  return reply;
}

Failure certificate_failure(const std::string& fingerprint, bool has_trusted_one) {
  const std::string reason =
      has_trusted_one ? "The camera's certificate is not the one that tls-fingerprint names. Its "
                        "SHA-256 fingerprint is " +
                            fingerprint + "."
                      : "The camera's certificate is not trusted. If it is the right one, set "
                        "tls-fingerprint to " +
                            fingerprint + ".";
  return {Failure::Kind::certificate_refused, reason, fingerprint};
}

Failure failure_of(CURLcode code, const Transfer& transfer, const Port& port) {
  using Stage = Failure::Stage;
  const std::string on_port = " on port " + std::to_string(port.number);
  const std::string cause = curl_easy_strerror(code);
  long sent_bytes = 0;
  curl_easy_getinfo(transfer.easy, CURLINFO_REQUEST_SIZE, &sent_bytes);
  if (code == CURLE_SSL_CONNECT_ERROR) {
    return {.reason = "The camera does not speak TLS" + on_port + ", or no version that we do."};
  }
  if (sent_bytes == 0 && !transfer.awaits_answer) {
    long error = 0;
    curl_easy_getinfo(transfer.easy, CURLINFO_OS_ERRNO, &error);
    return {Failure::Kind::unreachable,
            "The camera cannot be reached" + on_port + ". " +
                (error != 0 ? g_strerror(static_cast<int>(error)) : cause) + "."};
  }
  switch (code) {
    case CURLE_OPERATION_TIMEDOUT:
      return {.reason = "The camera did not answer in time" + on_port + ".",
              .stage = Stage::timed_out};
    case CURLE_WRITE_ERROR:
      return {.reason = "The camera's reply is longer than 4 MiB.", .stage = Stage::not_soap};
    case CURLE_UNSUPPORTED_PROTOCOL:
    case CURLE_WEIRD_SERVER_REPLY:
      return {.reason = "The camera does not speak HTTP" + on_port + ".", .stage = Stage::not_soap};
    default:
      return {.reason = "The camera closed the connection" + on_port + " without a whole answer.",
              .stage = Stage::hung_up};
  }
}

}  // namespace

class HttpClient::Connection {
 public:
  explicit Connection(bool is_kept) : is_kept_(is_kept) {}

  // Nothing if it was cancelled.
  std::optional<CURLcode> run(const Camera& camera, const HttpRequest& request, Transfer& transfer,
                              GCancellable* cancellable) {
    const std::string url = (request.port.uses_tls ? "https://" : "http://") +
                            host_in_url(camera.host) + ':' + std::to_string(request.port.number) +
                            request.path;
    const Owned<curl_slist, curl_slist_free_all> headers(
        curl_slist_append(nullptr, ("Content-Type: " + request.content_type).c_str()));
    // Small servers do not know 100 Continue.
    curl_slist_append(headers.get(), "Expect:");

    // This also forgets the last challenge, since a camera may count an old nonce as a failed
    // login.
    CURL* easy = transfer.easy = easy_.get();
    curl_easy_reset(easy);
    const auto set = [&](CURLoption option, auto value) { curl_easy_setopt(easy, option, value); };
    set(CURLOPT_URL, url.c_str());
    set(CURLOPT_PROXY, "");
    set(CURLOPT_HTTP_VERSION, long{CURL_HTTP_VERSION_1_1});
    set(CURLOPT_USERAGENT, PACKAGE "/" VERSION);
    set(CURLOPT_HTTPHEADER, headers.get());
    set(CURLOPT_POSTFIELDS, request.body.c_str());
    set(CURLOPT_FORBID_REUSE, is_kept_ ? 0L : 1L);
    set(CURLOPT_NOSIGNAL, 1L);
    // Without this, cancelling would wait for a name lookup.
    set(CURLOPT_QUICK_EXIT, 1L);
    // libcurl counts the TLS handshake as part of connecting, and a slow camera can need several
    // seconds for it. So with TLS only the request's own timeout applies.
    if (!request.port.uses_tls) set(CURLOPT_CONNECTTIMEOUT_MS, connect_timeout_ms);
    set(CURLOPT_TIMEOUT_MS, static_cast<long>(request.timeout.count()));
    set(CURLOPT_PREREQFUNCTION, before_curl_request);
    set(CURLOPT_HEADERFUNCTION, take_curl_header);
    set(CURLOPT_WRITEFUNCTION, take_curl_body);
    for (const CURLoption data : {CURLOPT_PREREQDATA, CURLOPT_HEADERDATA, CURLOPT_WRITEDATA}) {
      set(data, &transfer);
    }
    // With Digest alone, libcurl would first post an empty body, which cameras take for an error.
    set(CURLOPT_HTTPAUTH, CURLAUTH_DIGEST | CURLAUTH_ONLY);
    if (request.may_log_in) {
      set(CURLOPT_USERNAME, camera.user.c_str());
      set(CURLOPT_PASSWORD, camera.password.c_str());
    }
    if (transfer.trusted_fingerprint) {
      set(CURLOPT_SSL_VERIFYPEER, 0L);
      set(CURLOPT_SSL_VERIFYHOST, 0L);
      set(CURLOPT_CERTINFO, 1L);
      // A resumed session shows no certificate.
      set(CURLOPT_SSL_SESSIONID_CACHE, 0L);
    }

    curl_multi_add_handle(multi_.get(), easy);
    const auto code = wait(cancellable);
    curl_multi_remove_handle(multi_.get(), easy);
    return code;
  }

 private:
  std::optional<CURLcode> wait(GCancellable* cancellable) {
    curl_waitfd cancelled{.fd = g_cancellable_get_fd(cancellable), .events = CURL_WAIT_POLLIN};
    const Owned<GCancellable, g_cancellable_release_fd> release(cancellable);
    while (!g_cancellable_is_cancelled(cancellable)) {
      int count = 0;
      if (curl_multi_perform(multi_.get(), &count) != CURLM_OK) return CURLE_FAILED_INIT;
      if (const CURLMsg* done = curl_multi_info_read(multi_.get(), &count)) {
        return done->data.result;
      }
      if (curl_multi_poll(multi_.get(), &cancelled, cancellable ? 1 : 0, G_MAXINT, nullptr) !=
          CURLM_OK) {
        return CURLE_FAILED_INIT;
      }
    }
    return std::nullopt;
  }

  const bool is_kept_;
  Owned<CURLM, curl_multi_cleanup> multi_{curl_multi_init()};
  Owned<CURL, curl_easy_cleanup> easy_{curl_easy_init()};
};

HttpClient::HttpClient(Camera camera) : camera_(std::move(camera)) {
  [[maybe_unused]] static const CURLcode once = curl_global_init(CURL_GLOBAL_DEFAULT);
}

HttpClient::~HttpClient() = default;

void HttpClient::close() { connection_.reset(); }

Result<HttpReply> HttpClient::post(const HttpRequest& request, GCancellable* cancellable) {
  if (!connection_) connection_ = std::make_unique<Connection>(keeps_connections_);
  const bool has_trusted_one = !camera_.tls_fingerprint.empty();
  Transfer transfer;
  if (request.port.uses_tls && has_trusted_one) {
    transfer.trusted_fingerprint = camera_.tls_fingerprint;
  }
  auto code = connection_->run(camera_, request, transfer, cancellable);
  if (code && (*code == CURLE_PEER_FAILED_VERIFICATION || *code == CURLE_SSL_CACERT_BADFILE)) {
    // A handshake that fails shows no certificate, so this one looks at it and sends nothing.
    transfer = {.trusted_fingerprint = ""};
    code = connection_->run(camera_, request, transfer, cancellable);
  }
  if (code == CURLE_OK) return reply_of(transfer);

  const Failure failure = !code ? Failure{.reason = "The request was cancelled."}
                          : transfer.refused_fingerprint
                              ? certificate_failure(*transfer.refused_fingerprint, has_trusted_one)
                              : failure_of(*code, transfer, request.port);
  if (failure.stage == Failure::Stage::hung_up) keeps_connections_ = false;
  // A connection whose certificate was refused must not be taken for one that has been checked.
  close();
  return failure;
}

}  // namespace cammeta::onvif
