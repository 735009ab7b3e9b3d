// SPDX-License-Identifier: LGPL-2.1-or-later
// What to tell a user whose stream has no camera metadata.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "frame/vendor.h"

namespace cammeta {

enum class StreamOrigin : std::uint8_t {
  // All that a parse element can tell of a live stream is its carrier.
  unknown,
  recording,
  rtsp_without_onvif_track,
  rtsp_with_onvif_track,
  http_camera,
};

// Sentences that name the likely causes, each with a blank before it. `vendors` are those that were
// looked for, and `carrier` is where, if that is known.
std::string silence_advice(VendorList vendors, std::optional<Carrier> carrier, StreamOrigin origin);

// The same after a sentence that says what is wrong.
inline std::string explain_silence(VendorList vendors, std::optional<Carrier> carrier,
                                   StreamOrigin origin) {
  return "No camera metadata in ten seconds of stream." + silence_advice(vendors, carrier, origin);
}

}  // namespace cammeta
