// SPDX-License-Identifier: LGPL-2.1-or-later
// Tells what an RTP flow carries from its payloads, for captures that lack the session's SDP.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "bits/bytes.h"

namespace cammeta::capture {

inline constexpr int video_clock_rate = 90000;
inline constexpr const char* onvif_metadata_encoding = "VND.ONVIF.METADATA";

// True for the compressed forms too, whose names have a suffix.
inline bool is_onvif_encoding(std::string_view name) {
  return name.starts_with(onvif_metadata_encoding);
}

struct Encoding {
  // As in SDP, with the name in upper case: "video" and "H264".
  std::string media;
  std::string name;
  // 0 where it is not known.
  int clock_rate = 0;

  bool operator==(const Encoding&) const = default;
};

struct PayloadSample {
  Bytes bytes;
  // The packet before it had another timestamp, or there was none.
  bool starts_frame;
};

// Whether a payload holds the root element of an ONVIF metadata document.
bool has_onvif_root(Bytes payload);

// `payloads` are those of a flow's first packets, in order.
std::optional<Encoding> guess_encoding(std::span<const PayloadSample> payloads);

}  // namespace cammeta::capture
