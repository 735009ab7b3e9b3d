// SPDX-License-Identifier: LGPL-2.1-or-later
// Between caps and the library's frame formats.
#pragma once

#include <gst/gst.h>

#include <optional>
#include <string>

#include "carriers/rtp.h"
#include "support/owners.h"

namespace cammeta {

struct StreamFormat {
  FrameFormat frame;
  // On RTP, the codec inside.
  Codec codec;
  // A buffer is one NAL unit rather than one picture.
  bool nal_aligned = false;
  // On RTP, the `encoding-name`.
  std::string encoding;
  // From the frame rate, where the caps have one.
  GstClockTime frame_duration = GST_CLOCK_TIME_NONE;

  bool is_rtp() const { return frame.carrier == Carrier::rtp_extension; }
};

// Nothing for caps with no carrier.
std::optional<StreamFormat> stream_format_of(const GstCaps* caps);

// The caps of the streams that have those carriers.
CapsPtr caps_of(CarrierSet carriers);
// The same as text, for a pad template.
std::string caps_text_of(CarrierSet carriers);

}  // namespace cammeta
