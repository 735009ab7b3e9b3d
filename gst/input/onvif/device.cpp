// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/onvif/device.h"

#include <algorithm>
#include <future>
#include <utility>

#include "bits/text.h"
#include "input/onvif/log.h"
#include "support/owners.h"
#include "vendors/onvif/track/topics.h"

namespace cammeta::onvif {
namespace {

constexpr std::size_t most_profiles_named = 8;

// Of the ports that did not answer in SOAP, the one with the highest rank is most likely ONVIF's.
int rank_of_port(const Failure& failure) {
  switch (failure.kind) {
    case Failure::Kind::login_refused:
      return 3;
    case Failure::Kind::certificate_refused:
      return 2;
    case Failure::Kind::other:
      return 1;
    case Failure::Kind::unreachable:
      break;
  }
  return 0;
}

Failure explain_missing_service(Failure failure, const std::vector<Port>& ports) {
  if (failure.kind == Failure::Kind::certificate_refused) return failure;
  if (ports.size() > 1) {
    std::string numbers;
    for (const Port& port : ports) {
      numbers += numbers.empty() ? "" : &port == &ports.back() ? " or " : ", ";
      numbers += std::to_string(port.number);
    }
    failure.reason = "No ONVIF service answers on port " + numbers + ". " + failure.reason;
  }
  if (failure.kind != Failure::Kind::unreachable || ports.size() > 1) {
    failure.reason += " Many cameras need ONVIF switched on in their settings.";
  }
  return failure;
}

}  // namespace

Device::Device(Camera camera, LoginChoice login, GCancellable* cancellable)
    : camera_(std::move(camera)), login_(login), cancellable_(cancellable) {}

Result<Device> Device::open(const Camera& camera, LoginChoice login, GCancellable* cancellable) {
  Device device(camera, login, cancellable);
  if (auto failure = device.find_port()) return std::move(*failure);
  auto information = device.session_->log_in(cancellable);
  if (!information) return information.failure();
  device.information_ = std::move(*information);
  if (auto failure = device.find_services()) return std::move(*failure);
  if (auto failure = device.find_profiles()) return std::move(*failure);
  return device;
}

// The ports are asked side by side, because a firewall makes each closed one take seconds. The
// answers are taken in order, so that one host always gives the same device.
std::optional<Failure> Device::find_port() {
  const ObjectPtr<GCancellable> search(g_cancellable_new());
  const auto pass_on = +[](GCancellable* /*ours*/, gpointer other) {
    g_cancellable_cancel(static_cast<GCancellable*>(other));
  };
  const gulong link =
      cancellable_ ? g_cancellable_connect(cancellable_, G_CALLBACK(pass_on), search.get(), nullptr)
                   : 0;
  std::vector<std::unique_ptr<Session>> sessions;
  std::vector<std::future<std::optional<Failure>>> answers;
  for (const Port& port : camera_.ports) {
    sessions.push_back(std::make_unique<Session>(camera_, port, login_));
    answers.push_back(std::async(answers.empty() ? std::launch::deferred : std::launch::async,
                                 &Session::greet, sessions.back().get(), search.get()));
  }
  std::optional<Failure> failure;
  for (std::size_t i = 0; i < answers.size(); ++i) {
    std::optional<Failure> answer = answers[i].get();
    if (answer && failure && rank_of_port(*answer) <= rank_of_port(*failure)) continue;
    failure = std::move(answer);
    session_ = std::move(sessions[i]);
    if (!failure) break;
  }
  g_cancellable_disconnect(cancellable_, link);
  g_cancellable_cancel(search.get());

  if (failure && failure->kind != Failure::Kind::login_refused) {
    return explain_missing_service(std::move(*failure), camera_.ports);
  }
  port_.reached = session_->port();
  CAMMETA_ONVIF_DEBUG("%s: the device is on port %u", camera_.host.c_str(), port_.reached.number);
  return std::nullopt;
}

bool Device::allows_fallback(const Failure& failure) const {
  return failure.kind != Failure::Kind::login_refused || session_->has_logged_in();
}

std::optional<Failure> Device::find_services() {
  Address device_service = device_service_at(port_.reached);
  ServiceUrls urls;
  const auto services = session_->call(device_service, requests::get_services(), cancellable_);
  if (!services && !allows_fallback(services.failure())) return services.failure();
  if (services) urls = read_services(*services);
  if (urls.media.empty() && urls.media2.empty()) {
    const auto older = session_->call(device_service, requests::get_capabilities(), cancellable_);
    if (!older) return older.failure();
    urls = read_services(*older);
  }
  port_.claimed = port_of_service(urls.device);
  media_ = locate_service(urls.media, port_);
  media2_ = locate_service(urls.media2, port_);
  events_url_ = urls.events;
  return std::nullopt;
}

std::optional<Address>& Device::media_service(MediaVersion version) {
  return version == MediaVersion::media2 ? media2_ : media_;
}

std::optional<Failure> Device::find_profiles() {
  Failure failure{.reason = "The device has no ONVIF media service, so it offers no video."};
  for (const MediaVersion version : {MediaVersion::media2, MediaVersion::media}) {
    auto& service = media_service(version);
    if (!service) continue;
    const auto response = session_->call(*service, requests::get_profiles(version), cancellable_);
    if (response) profiles_ = read_profiles(*response);
    media_version_ = version;
    if (!profiles_.empty()) return std::nullopt;
    failure = response ? Failure{.reason = "The camera has no ONVIF profile with video."}
                       : response.failure();
    if (!allows_fallback(failure)) break;
  }
  return failure;
}

Result<std::string> Device::ask_for_stream(MediaVersion version, const Profile& profile) {
  const auto response = session_->call(
      *media_service(version), requests::get_stream_uri(version, profile.token), cancellable_);
  if (!response) return response.failure();
  if (auto uri = locate_stream(read_stream_uri(*response), camera_.host)) return std::move(*uri);
  return Failure{.reason = "The camera gives no RTSP address for the profile " +
                           quote_camera(profile.name) + "."};
}

Result<std::string> Device::stream_uri(const Profile& profile) {
  auto uri = ask_for_stream(media_version_, profile);
  if (uri || media_version_ == MediaVersion::media || !media_ || !allows_fallback(uri.failure())) {
    return uri;
  }
  return ask_for_stream(MediaVersion::media, profile);
}

std::optional<EventSource> Device::event_source(const Profile& profile) const {
  if (!locate_service(events_url_, port_)) return std::nullopt;
  return EventSource{camera_,
                     port_,
                     events_url_,
                     login_,
                     Channel(profile, profiles_),
                     media_version_ == MediaVersion::media2 ? *media2_ : *media_,
                     media_version_};
}

Result<Profile> choose_profile(const std::vector<Profile>& profiles, const std::string& wanted) {
  if (wanted.empty()) return profiles.front();
  const auto by_token = std::ranges::find(profiles, wanted, &Profile::token);
  if (by_token != profiles.end()) return *by_token;

  std::vector<Profile> named;
  for (const Profile& profile : profiles) {
    if (profile.name == wanted) named.push_back(profile);
  }
  if (named.empty()) {
    for (const Profile& profile : profiles) {
      if (same_word(profile.name, wanted) || same_word(profile.token, wanted)) {
        named.push_back(profile);
      }
    }
  }
  if (named.size() == 1) return named.front();
  const std::size_t number = parse_integer<std::uint16_t>(wanted).value_or(0);
  if (named.empty() && number >= 1 && number <= profiles.size()) return profiles[number - 1];

  std::string reason = named.empty() ? "The camera has no profile " + quote_camera(wanted) +
                                           " with video. Use one of these tokens: "
                                     : "Several profiles have the name " + quote_camera(wanted) +
                                           ". Use one of their tokens: ";
  const std::vector<Profile>& choices = named.empty() ? profiles : named;
  for (std::size_t i = 0; i < std::min(choices.size(), most_profiles_named); ++i) {
    reason += (i == 0 ? "" : ", ") + quote_camera(choices[i].token);
  }
  if (choices.size() > most_profiles_named) {
    reason += ", or another that cammeta-dump --probe lists";
  }
  return Failure{.reason = reason + "."};
}

}  // namespace cammeta::onvif
