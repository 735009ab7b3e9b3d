// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/onvif/session.h"

#include <cstdlib>
#include <utility>

#include "input/onvif/log.h"
#include "record/calendar.h"

namespace cammeta::onvif {
namespace {

// Cameras accept a token whose time is about five seconds off.
constexpr std::int64_t harmless_clock_change_us = 2 * us_per_second;

bool is_soap(const Result<XmlElement>& response) {
  return response || response.failure().stage == Failure::Stage::fault;
}

}  // namespace

Session::Session(const Camera& camera, const Port& port, LoginChoice choice)
    : camera_(camera),
      choice_(choice),
      http_(camera),
      device_service_(device_service_at(port)),
      login_(camera.user.empty() && camera.password.empty() ? Login::none : Login::undecided),
      clock_offset_us_(g_get_real_time() - g_get_monotonic_time()) {}

std::optional<Failure> Session::greet(GCancellable* cancellable) {
  const auto [response, http] = send(
      port(), device_service_.path, requests::get_system_date_and_time(), Login::none, cancellable);
  clock_needs_login_ = is_refusal(response);
  if (response) take_clock(*response);
  // The token that would get us the clock needs the clock, and the Date header is the only other
  // sign of it. Some cameras put local time there, so the second way of logging in goes without.
  if (clock_needs_login_ && http.unix_us && choice_ == LoginChoice::as_camera_asks) {
    clock_offset_us_ = *http.unix_us - g_get_monotonic_time();
  }
  if (is_soap(response)) return std::nullopt;
  return response.failure();
}

Result<DeviceInformation> Session::log_in(GCancellable* cancellable) {
  has_logged_in_ = false;
  if (clock_needs_login_) {
    const auto clock = call(device_service_, requests::get_system_date_and_time(), cancellable);
    if (is_refusal(clock)) return clock.failure();
    if (clock) take_clock(*clock);
  }
  const auto response = call(device_service_, requests::get_device_information(), cancellable);
  if (response) return read_device_information(*response);
  const Failure& failure = response.failure();
  const bool is_answer =
      failure.stage == Failure::Stage::fault || failure.stage == Failure::Stage::not_soap;
  if (is_answer && !is_refusal(response)) return DeviceInformation{};
  return failure;
}

void Session::take_clock(const XmlElement& response) {
  const auto utc = read_utc(response);
  if (!utc) return;
  // The camera gives whole seconds, so on average it is half a second further.
  clock_error_us_ = *utc + us_per_second / 2 - g_get_real_time();
  clock_offset_us_ = *utc - g_get_monotonic_time();
}

bool Session::has_clock_jumped(GCancellable* cancellable) {
  const std::int64_t before = clock_offset_us_;
  greet(cancellable);
  return std::abs(clock_offset_us_ - before) > harmless_clock_change_us;
}

Result<XmlElement> Session::call(Address& address, const Request& request,
                                 GCancellable* cancellable) {
  const auto attempt = [&] {
    return send_with_login(address.ports.front(), address.path, request, cancellable);
  };
  Result<XmlElement> response = attempt();
  // A login that was refused is not tried again on another port, unless it is known to be right.
  if (address.ports.size() > 1 && !is_soap(response) && (!is_refusal(response) || has_logged_in_)) {
    std::swap(address.ports.front(), address.ports.back());
    if (Result<XmlElement> second = attempt(); is_soap(second) || is_refusal(second)) {
      response = std::move(second);
    } else {
      std::swap(address.ports.front(), address.ports.back());
    }
  }
  if (is_soap(response)) address.ports.resize(1);
  if (is_refusal(response) && has_logged_in_ && login_ != Login::digest &&
      has_clock_jumped(cancellable)) {
    CAMMETA_ONVIF_DEBUG("%s: the camera's clock has jumped", camera_.host.c_str());
    response = attempt();
  }
  if (!response) return explain(response.failure());
  return response;
}

Result<XmlElement> Session::send_with_login(const Port& port, const std::string& path,
                                            const Request& request, GCancellable* cancellable) {
  const bool is_first_login = login_ == Login::undecided;
  while (true) {
    Exchange exchange = send(port, path, request, login_, cancellable);
    const bool was_challenged = exchange.http.has_offered_digest && answers_challenge(login_);
    if (was_challenged && login_ == Login::undecided) login_ = Login::digest;
    has_sent_login_ |= login_ > Login::undecided;
    if (exchange.response) {
      // Cameras answer some requests whatever login they hold, and that proves nothing.
      if (is_first_login && login_ > Login::undecided) guarded_request_ = request.name;
      has_logged_in_ |= was_challenged || request.name == guarded_request_;
      return std::move(exchange.response);
    }
    const auto next = login_to_try_after(exchange);
    if (!next) return std::move(exchange.response);
    login_ = *next;
  }
}

bool Session::answers_challenge(Login login) const {
  return login != Login::none && login != Login::token && choice_ != LoginChoice::token_only;
}

std::optional<Session::Login> Session::login_to_try_after(const Exchange& exchange) const {
  switch (login_) {
    case Login::undecided:
      // Not every camera says that a login is what it misses.
      if (exchange.http.status != 0 ||
          exchange.response.failure().stage == Failure::Stage::hung_up) {
        return Login::token;
      }
      break;
    case Login::token:
      if (exchange.http.has_offered_digest && choice_ != LoginChoice::token_only) {
        return Login::digest;
      }
      break;
    case Login::digest:
      // The web server has let the request through, and the service behind it wants a token.
      if (is_refusal(exchange.response) && !exchange.http.is_challenge) {
        return Login::token_and_digest;
      }
      break;
    case Login::none:
    case Login::token_and_digest:
      break;
  }
  return std::nullopt;
}

Session::Exchange Session::send(const Port& port, const std::string& path, const Request& request,
                                Login login, GCancellable* cancellable) {
  const bool has_token = login == Login::token || login == Login::token_and_digest;
  const auto post = [&] {
    const std::string security =
        has_token ? security_header(camera_.user, camera_.password, camera_unix_us()) : "";
    return http_.post(
        {.port = port,
         .path = path,
         .content_type = "application/soap+xml; charset=utf-8; action=\"" + request.action + '"',
         .body = envelope_of(request, security),
         .may_log_in = answers_challenge(login),
         .timeout = request.timeout},
        cancellable);
  };
  Result<HttpReply> reply = post();
  // The camera may have been closing the connection just as we used it again.
  if (!reply && reply.failure().stage == Failure::Stage::hung_up && request.may_repeat) {
    reply = post();
  }

  Exchange exchange =
      reply ? Exchange{read_response(request.name, reply->status, std::exchange(reply->body, {})),
                       *reply}
            : Exchange{reply.failure()};
  if (exchange.response) {
    CAMMETA_ONVIF_LOG("%s:%u: %s succeeded", camera_.host.c_str(), port.number,
                      request.name.c_str());
  } else {
    CAMMETA_ONVIF_DEBUG("%s:%u: %s %s a token: %s", camera_.host.c_str(), port.number,
                        request.name.c_str(), has_token ? "with" : "without",
                        explain(exchange.response.failure()).reason.c_str());
  }
  return exchange;
}

Failure Session::explain(Failure failure) const {
  if (failure.kind == Failure::Kind::login_refused) {
    failure.reason = login_ == Login::none
                         ? "The camera needs a user name and a password."
                         : "The camera refused the user name or the password. Many cameras have "
                           "separate accounts for ONVIF.";
  }
  // We never send the password, but the camera knows it. Hiding a short one would garble words.
  const std::string& password = camera_.password;
  for (std::size_t at = failure.reason.find('"');
       password.size() >= 4 && (at = failure.reason.find(password, at)) != std::string::npos;
       at += 3) {
    failure.reason.replace(at, password.size(), "***");
  }
  return failure;
}

}  // namespace cammeta::onvif
