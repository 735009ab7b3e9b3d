// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/onvif/camera.h"

namespace cammeta::onvif {

std::vector<Port> ports_to_try(std::optional<std::uint16_t> given, bool needs_tls) {
  if (given) return {{*given, needs_tls}};
  if (needs_tls) return {{443, true}};
  // Reolink uses 8000, Tapo 2020 and Xiongmai 8899.
  return {{80}, {8000}, {2020}, {8899}, {8080}, {443, true}};
}

}  // namespace cammeta::onvif
