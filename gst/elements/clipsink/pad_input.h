// SPDX-License-Identifier: LGPL-2.1-or-later
// Turns what arrives on one of the sink's pads into frames with a format, a clip and a time.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "elements/clipsink/frame.h"
#include "support/stream_time.h"

namespace cammeta::clipsink {

// Only the pad's streaming thread uses it.
class PadInput {
 public:
  explicit PadInput(TrackId id);

  TrackId id() const { return id_; }
  // Null until the first caps.
  const std::shared_ptr<const TrackFormat>& format() const { return format_; }
  // The latest clip, also after its end. Null until the first one.
  const std::shared_ptr<const Clip>& clip() const { return clip_; }

  void set_caps(const GstCaps* caps);
  // Completes the format from a picture, where the caps have no size.
  void look_at(GstBuffer* picture);
  void set_segment(GstEvent* event) { gst_event_copy_segment(event, &segment_); }
  void start_clip(const gate::ClipStart& start);
  // The running time at which a gap event ends.
  Time end_of_gap(GstEvent* gap) const;

  // Checks the format against the location's container. Returns nothing if neither has changed
  // since the last call, and otherwise the reason for refusing the stream, which may be empty.
  std::optional<std::string> check_format(std::shared_ptr<const LocationPattern> location);
  bool is_refused() const { return !refusal_.empty(); }

  // Needs a format that has been checked, and a clip.
  Frame make_frame(BufferPtr buffer);

 private:
  void stamp(Frame& frame);

  TrackId id_;
  std::shared_ptr<const TrackFormat> format_;
  std::shared_ptr<const Clip> clip_;
  bool has_size_in_caps_ = false;
  GstSegment segment_;

  // Null when the format has yet to be checked.
  std::shared_ptr<const LocationPattern> location_;
  std::string refusal_;

  StreamTime stream_time_;
  // The latest timestamp that a frame of this clip came with.
  GstClockTime last_stated_ = GST_CLOCK_TIME_NONE;
  // Where the last frame lies, unless its time was guessed.
  std::optional<FrameSpan> last_stated_span_;
};

}  // namespace cammeta::clipsink
