// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/clipsink/pad_input.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace cammeta::clipsink {
namespace {

// StreamTime counts from zero, while the running time of a key frame is negative after a seek.
constexpr Time headroom = 3600 * GST_SECOND;
// Two frames that are further apart say nothing about the frame rate.
constexpr GstClockTime longest_frame = 10 * GST_SECOND;

GstClockTime with_headroom(Time time) { return std::max<Time>(time + headroom, 0); }

}  // namespace

PadInput::PadInput(TrackId id) : id_(id) {
  gst_segment_init(&segment_, GST_FORMAT_UNDEFINED);
  stream_time_.restart(with_headroom(0));
}

void PadInput::set_caps(const GstCaps* caps) {
  format_ = std::make_shared<TrackFormat>(track_format_of(caps));
  stream_time_.set_frame_duration(frame_duration_of(caps));
  has_size_in_caps_ = format_->width > 0;
  is_format_checked_ = false;
}

void PadInput::look_at(Bytes picture) {
  const auto size = has_size_in_caps_ ? std::nullopt : size_in_header(format_->codec, picture);
  if (!size || *size == std::pair(format_->width, format_->height)) return;
  TrackFormat format = *format_;
  std::tie(format.width, format.height) = *size;
  format_ = std::make_shared<TrackFormat>(std::move(format));
  is_format_checked_ = false;
}

bool PadInput::steps_back(const GstBuffer* buffer) const {
  const GstClockTime stated = stated_time(buffer);
  return GST_CLOCK_TIME_IS_VALID(stated) &&
         gate::running_time(segment_, stated) < last_start_ - gate::max_jitter;
}

void PadInput::start_clip(const gate::ClipStart& clip_start) {
  start({clip_start, g_get_real_time() - clip_start.age / gate::ns_per_us});
}

void PadInput::start_continuous_clip(const GstBuffer* key_frame, guint64 serial) {
  const GstClockTime stated = stated_time(key_frame);
  const Time time =
      GST_CLOCK_TIME_IS_VALID(stated) ? gate::running_time(segment_, stated) : last_start_;
  start({.start = {.serial = serial, .time = time, .trigger = "continuous"},
         .machine_unix_us = g_get_real_time(),
         .is_continuous = true});
}

void PadInput::start(Clip clip) {
  stream_time_.restart(with_headroom(clip.start.time));
  clip_ = std::make_shared<Clip>(std::move(clip));
  is_in_clip_ = true;
  last_stated_ = GST_CLOCK_TIME_NONE;
  last_stated_span_.reset();
}

Time PadInput::end_of_gap(GstEvent* gap) const {
  GstClockTime start = 0;
  GstClockTime duration = 0;
  gst_event_parse_gap(gap, &start, &duration);
  return gate::running_time(segment_, GST_CLOCK_TIME_IS_VALID(duration) ? start + duration : start);
}

std::optional<std::string> PadInput::check_format() {
  if (!format_ || std::exchange(is_format_checked_, true)) return std::nullopt;
  const std::string earlier = std::exchange(refusal_, refusal_of(*format_));
  // New caps that are refused for the same reason need no second message.
  if (is_refused() && refusal_ == earlier) return std::nullopt;
  return refusal_;
}

Frame PadInput::make_frame(const GstBuffer* buffer) {
  Frame frame{.track = id_, .format = format_, .arrival = SteadyClock::now()};
  if (clip_) frame.serial = clip_->start.serial;
  if (id_ == video_track) frame.clip = clip_;
  frame.key = id_ != video_track || !GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  stamp(frame, buffer);
  last_start_ = frame.pts;
  return frame;
}

void PadInput::stamp(Frame& frame, const GstBuffer* buffer) {
  const GstClockTime stated = stated_time(buffer);
  frame.has_guessed_time = !GST_CLOCK_TIME_IS_VALID(stated) || stated == last_stated_;

  GstClockTime time = GST_CLOCK_TIME_NONE;
  if (!frame.has_guessed_time) {
    last_stated_ = stated;
    time = with_headroom(gate::running_time(segment_, stated));
    if (last_stated_span_ && format_->frame_duration == 0 &&
        time - last_stated_span_->start < longest_frame) {
      stream_time_.set_frame_duration(time - last_stated_span_->start);
    }
  } else if (last_stated_span_ && id_ == video_track) {
    // When two pictures share an RTP timestamp, the second comes with none. The next picture is
    // due after one frame's time, so this one goes halfway there.
    time = last_stated_span_->start + last_stated_span_->duration / 2;
  }
  const FrameSpan span = stream_time_.advance(time, GST_BUFFER_DURATION(buffer));
  last_stated_span_ = frame.has_guessed_time ? std::nullopt : std::optional(span);

  frame.pts = frame.dts = gate::to_time(span.start) - headroom;
  frame.duration = gate::to_time(span.duration);
  if (id_ == video_track && GST_BUFFER_DTS_IS_VALID(buffer)) {
    const Time dts = gate::running_time(segment_, GST_BUFFER_DTS(buffer));
    if (dts < frame.pts && gate::to_time(frame.pts - dts) < Time{longest_frame}) frame.dts = dts;
  }
}

}  // namespace cammeta::clipsink
