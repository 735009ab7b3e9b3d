// SPDX-License-Identifier: LGPL-2.1-or-later
// All that a camera tells about itself over ONVIF, for a user who wants to know what will work.
#pragma once

#include <gio/gio.h>

#include <optional>
#include <string>
#include <vector>

#include "input/onvif/replies.h"

namespace cammeta::onvif {

// Its text is the camera's own, and is not yet safe to show.
struct Probe {
  struct Entry {
    Profile profile;
    Result<std::string> uri;
  };

  Port port;
  DeviceInformation device;
  // How far the camera's clock is ahead of this machine's, to about a second.
  std::optional<std::int64_t> clock_error_us;
  MediaVersion media_version = MediaVersion::media2;
  std::vector<Entry> profiles;
  // Why there will be no events from a pull point. Absent if a trial subscription has worked.
  std::optional<Failure> pull_point_failure;
};

// Tries both ways of logging in, so a wrong password fails twice.
Result<Probe> probe_camera(const Camera& camera, GCancellable* cancellable);

}  // namespace cammeta::onvif
