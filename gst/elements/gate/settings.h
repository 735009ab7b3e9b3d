// SPDX-License-Identifier: LGPL-2.1-or-later
// The gate's properties.
#pragma once

#include <gst/gst.h>

#include <string>

#include "state/trigger.h"

namespace cammeta::gate {

enum class OnSilence : gint { close, open, automatic };

struct GateSettings {
  // As the application wrote it. If it is bad, `trigger_problem` says why and the gate cannot
  // start.
  std::string trigger_text = Trigger::default_text;
  std::string trigger_problem;
  Trigger trigger;
  GstClockTime pre_roll = 5 * GST_SECOND;
  GstClockTime post_roll = 5 * GST_SECOND;
  GstClockTime timeout = 10 * GST_SECOND;
  OnSilence on_silence = OnSilence::automatic;
  // A GOP of 60 s at 10 Mbit/s takes 75 MB, and the pre-roll or the timeout comes on top of that.
  guint64 max_size_bytes = 128 << 20;
  std::string external;
};

}  // namespace cammeta::gate
