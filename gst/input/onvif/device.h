// SPDX-License-Identifier: LGPL-2.1-or-later
// A camera that has been found and logged in to: its services, profiles and streams.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "input/onvif/session.h"
#include "input/onvif/subscription.h"

namespace cammeta::onvif {

// Every call waits for the network, until `cancellable` is cancelled.
class Device {
 public:
  static Result<Device> open(const Camera& camera, LoginChoice login, GCancellable* cancellable);

  const DeviceInformation& information() const { return information_; }
  // Never empty.
  const std::vector<Profile>& profiles() const { return profiles_; }
  MediaVersion media_version() const { return media_version_; }
  Session& session() { return *session_; }

  Result<std::string> stream_uri(const Profile& profile);
  std::optional<EventSource> event_source(const Profile& profile) const;

 private:
  Device(Camera camera, LoginChoice login, GCancellable* cancellable);

  std::optional<Failure> find_port();
  std::optional<Failure> find_services();
  std::optional<Failure> find_profiles();
  Result<std::string> ask_for_stream(MediaVersion version, const Profile& profile);
  std::optional<Address>& media_service(MediaVersion version);
  bool allows_fallback(const Failure& failure) const;

  Camera camera_;
  LoginChoice login_;
  GCancellable* cancellable_;
  std::unique_ptr<Session> session_;
  DeviceInformation information_;
  DevicePort port_;
  std::string events_url_;
  std::optional<Address> media_;
  std::optional<Address> media2_;
  MediaVersion media_version_ = MediaVersion::media2;
  std::vector<Profile> profiles_;
};

// `wanted` is a token, a name or a number from 1, in that order, or empty for the first.
Result<Profile> choose_profile(const std::vector<Profile>& profiles, const std::string& wanted);

}  // namespace cammeta::onvif
