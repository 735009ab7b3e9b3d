// SPDX-License-Identifier: LGPL-2.1-or-later
// The time of a buffer: its PTS, else its DTS, else a guess from the buffer before, and the running
// time that follows from it.
#pragma once

#include <gst/gst.h>

#include <algorithm>

namespace cammeta {

// The duration of a frame in a stream that states neither durations nor a frame rate.
inline constexpr GstClockTime assumed_frame_duration = 40 * GST_MSECOND;

// AVI and raw streams have decoding times only. GST_CLOCK_TIME_NONE if the buffer has neither.
inline GstClockTime stated_time(const GstBuffer* buffer) {
  return GST_BUFFER_PTS_IS_VALID(buffer) ? GST_BUFFER_PTS(buffer) : GST_BUFFER_DTS(buffer);
}

// The running time of a valid timestamp. It is negative before the start of the segment, as for the
// key frame that precedes the target of a seek. Without a time segment it is the timestamp itself.
inline GstClockTimeDiff signed_running_time(const GstSegment& segment, GstClockTime time) {
  int sign = 1;
  guint64 magnitude = time;
  if (segment.format == GST_FORMAT_TIME) {
    sign = gst_segment_to_running_time_full(&segment, GST_FORMAT_TIME, time, &magnitude);
  }
  return sign * static_cast<GstClockTimeDiff>(std::min<guint64>(magnitude, G_MAXINT64));
}

inline GstClockTimeDiff running_time_us(const GstSegment& segment, GstClockTime time) {
  return GST_TIME_AS_USECONDS(signed_running_time(segment, time));
}

// A segment in which a timestamp is the running time.
inline GstEvent* new_time_segment() {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  return gst_event_new_segment(&segment);
}

// GST_CLOCK_TIME_NONE if the caps have no frame rate.
inline GstClockTime frame_duration_of(const GstCaps* caps) {
  gint frames = 0;
  gint seconds = 0;
  if (gst_caps_get_size(caps) > 0) {
    gst_structure_get_fraction(gst_caps_get_structure(caps, 0), "framerate", &frames, &seconds);
  }
  return frames > 0 ? gst_util_uint64_scale_int(GST_SECOND, seconds, frames) : GST_CLOCK_TIME_NONE;
}

// Where a frame lies in the stream. Both times are always valid.
struct FrameSpan {
  GstClockTime start = 0;
  GstClockTime duration = 0;
  // The start rests on `assumed_frame_duration`, so it orders the frames but measures nothing.
  bool is_assumed = false;

  GstClockTime end() const { return start + duration; }
};

// Gives every frame of one stream a time. A frame with none starts where the one before it ended.
class StreamTime {
 public:
  // For frames with no duration of their own. GST_CLOCK_TIME_NONE means that it is not known.
  void set_frame_duration(GstClockTime duration) { frame_duration_ = duration; }

  // Says where the next frame starts if it has no time, as after a flush or a new segment.
  void restart(GstClockTime start = 0) {
    next_start_ = start;
    has_frames_ = false;
  }

  FrameSpan advance(const GstBuffer* frame) {
    return advance(stated_time(frame), GST_BUFFER_DURATION(frame));
  }

  // For a gap, or for a time that has been converted to running time. Either may be missing.
  FrameSpan advance(GstClockTime time, GstClockTime duration) {
    if (!GST_CLOCK_TIME_IS_VALID(duration)) duration = frame_duration_;
    const bool has_time = GST_CLOCK_TIME_IS_VALID(time);
    const bool has_duration = GST_CLOCK_TIME_IS_VALID(duration);
    FrameSpan span{.start = has_time ? time : next_start_,
                   .is_assumed = !has_time && (has_frames_ ? next_is_assumed_ : !has_duration)};
    span.duration = std::min(has_duration ? duration : assumed_frame_duration,
                             GST_CLOCK_TIME_NONE - 1 - span.start);
    next_start_ = span.end();
    next_is_assumed_ = span.is_assumed || !has_duration;
    has_frames_ = true;
    return span;
  }

 private:
  GstClockTime frame_duration_ = GST_CLOCK_TIME_NONE;
  GstClockTime next_start_ = 0;
  bool next_is_assumed_ = false;
  bool has_frames_ = false;
};

}  // namespace cammeta
