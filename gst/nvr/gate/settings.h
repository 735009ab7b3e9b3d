// The gate's properties.
#pragma once

#include <gst/gst.h>

#include "nvr/gate/trigger.h"

namespace cammeta::gate {

enum class OnSilence : gint { close, open };

struct Settings {
  Trigger trigger;
  GstClockTime pre_roll = 5 * GST_SECOND;
  GstClockTime post_roll = 5 * GST_SECOND;
  GstClockTime timeout = 10 * GST_SECOND;
  OnSilence on_silence = OnSilence::close;
  guint64 max_size_bytes = 64 << 20;
};

}  // namespace cammeta::gate
