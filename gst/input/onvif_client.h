// SPDX-License-Identifier: LGPL-2.1-or-later
// A camera that is known by its ONVIF address: it is asked for its stream before each connection,
// and its pull-point events go into the stream's records.
#pragma once

#include <memory>
#include <string>

#include "input/client.h"
#include "input/onvif/camera.h"

namespace cammeta {

struct OnvifTarget {
  onvif::Camera camera;
  // A profile's token, name or number, or empty.
  std::string profile;
};

// Takes the address of an onvif:// or onvifs:// URI.
onvif::Result<OnvifTarget> onvif_target_of(const CameraAddress& address);

// In a build without the ONVIF client, this returns null, and the address has a problem.
std::unique_ptr<Client> make_onvif_client(const CameraAddress& address,
                                          const CameraSettings& settings, const Notices& notices);

}  // namespace cammeta
