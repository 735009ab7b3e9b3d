// SPDX-License-Identifier: LGPL-2.1-or-later
// The sink's properties.
#pragma once

#include <gst/gst.h>

#include <memory>

#include "elements/clipsink/location_pattern.h"

namespace cammeta::clipsink {

enum class OnError : gint { stop, carry_on, automatic };

struct SinkSettings {
  std::shared_ptr<const LocationPattern> location =
      std::make_shared<LocationPattern>(LocationPattern::default_pattern);
  GstClockTime max_size_time = 600 * GST_SECOND;
  OnError on_error = OnError::automatic;
  bool store_records = true;
  guint64 max_total_bytes = 0;
  GstClockTime max_age = 0;

  bool deletes_files() const { return max_total_bytes > 0 || max_age > 0; }
};

}  // namespace cammeta::clipsink
