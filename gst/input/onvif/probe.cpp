// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/onvif/probe.h"

#include "input/onvif/device.h"
#include "input/onvif/pull_point.h"

namespace cammeta::onvif {
namespace {

// What a camera claims about pull points is wrong either way, so only a trial tells.
std::optional<Failure> try_pull_point(Device& device, GCancellable* cancellable) {
  const auto source = device.event_source(device.profiles().front());
  if (!source) return Failure{.reason = "The camera has no ONVIF event service."};
  if (g_cancellable_is_cancelled(cancellable)) return Failure{.reason = "It was not tried."};
  // Cancelling either end of the subscription would leave one of the camera's slots taken.
  auto pull_point = PullPoint::create(device.session(), *source, {}, nullptr);
  if (!pull_point) return pull_point.failure();
  const auto messages = pull_point->pull(std::chrono::seconds(1), cancellable);
  pull_point->unsubscribe(nullptr);
  if (messages) return std::nullopt;
  return messages.failure();
}

}  // namespace

Result<Probe> probe_camera(const Camera& camera, GCancellable* cancellable) {
  auto device = Device::open(camera, LoginChoice::as_camera_asks, cancellable);
  if (is_refusal(device) && !camera.user.empty()) {
    device = Device::open(camera, LoginChoice::token_only, cancellable);
  }
  if (!device) return device.failure();

  Probe probe{.port = device->session().port(),
              .device = device->information(),
              .clock_error_us = device->session().clock_error_us(),
              .media_version = device->media_version()};
  // After a refusal or a timeout, asking for each of the other profiles would only repeat it.
  std::optional<Failure> lasting;
  for (const Profile& profile : device->profiles()) {
    probe.profiles.push_back({profile, lasting ? *lasting : device->stream_uri(profile)});
    const auto& uri = probe.profiles.back().uri;
    if (is_refusal(uri) || (!uri && uri.failure().stage == Failure::Stage::timed_out)) {
      lasting = uri.failure();
    }
  }
  probe.pull_point_failure = try_pull_point(*device, cancellable);
  return probe;
}

}  // namespace cammeta::onvif
