// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/onvif/stream_finder.h"

#include "input/onvif/device.h"

namespace cammeta::onvif {
namespace {

Result<Stream> find_stream_of(Result<Device> device, const std::string& wanted_profile) {
  if (!device) return device.failure();
  const auto profile = choose_profile(device->profiles(), wanted_profile);
  if (!profile) return profile.failure();
  auto uri = device->stream_uri(*profile);
  if (!uri) return uri.failure();
  return Stream{std::move(*uri), device->event_source(*profile)};
}

}  // namespace

Result<Stream> StreamFinder::find(GCancellable* cancellable) {
  auto stream = find_stream_of(Device::open(camera_, login_, cancellable), profile_);
  if (is_refusal(stream)) {
    login_ =
        login_ == LoginChoice::token_only ? LoginChoice::as_camera_asks : LoginChoice::token_only;
  }
  return stream;
}

}  // namespace cammeta::onvif
