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
  // A gate has sent a clip on this pad. Otherwise the stream is recorded continuously.
  bool is_gated() const { return clip_ && !clip_->is_continuous; }
  bool is_in_clip() const { return is_in_clip_; }

  void set_caps(const GstCaps* caps);
  // Completes the format from a picture, where the caps have no size.
  void look_at(Bytes picture);
  void set_segment(GstEvent* event) { gst_event_copy_segment(event, &segment_); }
  // The running time at which a gap event ends.
  Time end_of_gap(GstEvent* gap) const;
  // Whether the buffer's timestamp lies so far back that the stream has started again.
  bool steps_back(const GstBuffer* buffer) const;

  void start_clip(const gate::ClipStart& start);
  void start_continuous_clip(const GstBuffer* key_frame, guint64 serial);
  void end_clip() { is_in_clip_ = false; }

  // Returns nothing if the format has not changed since the last call, and otherwise the reason for
  // refusing the stream, which may be empty.
  std::optional<std::string> check_format();
  bool is_refused() const { return !refusal_.empty(); }

  // A frame with all but its content. It needs a format, and a picture needs a clip.
  Frame make_frame(const GstBuffer* buffer);

 private:
  void start(Clip clip);
  void stamp(Frame& frame, const GstBuffer* buffer);

  TrackId id_;
  std::shared_ptr<const TrackFormat> format_;
  // The latest clip, also after its end. Null until the first one.
  std::shared_ptr<const Clip> clip_;
  bool is_in_clip_ = false;
  bool has_size_in_caps_ = false;
  GstSegment segment_;

  bool is_format_checked_ = false;
  std::string refusal_;

  StreamTime stream_time_;
  // The running time of the last frame.
  Time last_start_ = 0;
  // The latest timestamp that a frame of this clip came with.
  GstClockTime last_stated_ = GST_CLOCK_TIME_NONE;
  // Where the last frame lies, unless its time was guessed.
  std::optional<FrameSpan> last_stated_span_;
};

}  // namespace cammeta::clipsink
