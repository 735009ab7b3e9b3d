// SPDX-License-Identifier: LGPL-2.1-or-later
// The sinks that cammetasrc feeds.
//
// A pipeline completes its change to PLAYING, and lets its sinks play, only once every
// sink has had a buffer or a gap. So one camera that is offline from the start would hold up all
// the others. A gap cannot be sent the usual way, because parsers and decoders fail on one that
// comes before any caps, and the caps are not known until the camera answers.
#pragma once

#include <gst/gst.h>

#include <optional>
#include <vector>

#include "support/owners.h"

namespace cammeta {

class DownstreamSinks {
 public:
  explicit DownstreamSinks(const std::vector<GstPad*>& source_pads);

  // Sends a gap straight to each sink that still waits for its first buffer. `has_unlinked_track`
  // says that the application waits for a pad that the source does not have yet.
  void release_from_preroll(GstBin* pipeline, bool has_unlinked_track) const;

  // The latency that all of them can keep. Nothing while one of them is not ready to say.
  std::optional<GstClockTime> query_latency() const;
  void set_latency(GstClockTime latency) const;

 private:
  void follow(GstPad* source_pad, bool is_in_sink, unsigned depth);

  std::vector<ObjectPtr<GstPad>> sink_pads_;
  // The elements in which a path ends before it reaches a sink, as it does inside decodebin.
  std::vector<ObjectPtr<GstElement>> loose_ends_;
};

}  // namespace cammeta
