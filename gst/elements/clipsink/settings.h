// SPDX-License-Identifier: LGPL-2.1-or-later
// The sink's properties.
#pragma once

#include <gst/gst.h>

#include <memory>

#include "elements/clipsink/location_pattern.h"

namespace cammeta::clipsink {

enum class OnError : gint { stop, carry_on };

struct SinkSettings {
  std::shared_ptr<const LocationPattern> location =
      std::make_shared<LocationPattern>(LocationPattern::default_pattern);
  GstClockTime max_size_time = 0;
  OnError on_error = OnError::stop;
};

}  // namespace cammeta::clipsink
