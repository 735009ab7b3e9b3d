// SPDX-License-Identifier: LGPL-2.1-or-later
// Tells the codec of an elementary video stream from its start codes.
#pragma once

#include <optional>

#include "bits/bytes.h"

namespace cammeta {

struct StreamStart {
  // The caps of the stream, as text.
  const char* caps;
  // Pictures come before the first headers, or the bytes start inside a picture.
  bool is_late;
};

// Looks for the first headers of H.264, H.265, MPEG-4 or MPEG-1/2 video. GStreamer's typefinders
// are not enough for this: they give up after 128 KiB, need a key frame before they are sure, and
// do not say whether the start was lost.
std::optional<StreamStart> find_stream_start(Bytes bytes);

// Whether only zeros precede the first start code.
bool begins_with_start_code(Bytes bytes);

}  // namespace cammeta
