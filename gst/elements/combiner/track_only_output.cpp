// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/combiner/track_only_output.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "meta/meta.h"
#include "support/pads.h"
#include "support/stream_time.h"

namespace cammeta::onvif {

void TrackOnlyOutput::start() {
  is_live_.reset();
  now_us_ = 0;
  camera_time_.reset();
}

void TrackOnlyOutput::take_event(GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_STREAM_START: {
      camera_time_.reset();
      push_event(gst_event_ref(event));
      const CapsPtr caps(gst_caps_new_empty_simple(media_type));
      push_event(gst_event_new_caps(caps.get()));
      return push_segment();
    }
    case GST_EVENT_FLUSH_STOP:
      start();
      push_event(gst_event_ref(event));
      return push_segment();
    case GST_EVENT_EOS:
      if (is_live_ == false) push_changes_until(std::numeric_limits<std::int64_t>::max());
      is_live_.reset();
      return push_event(gst_event_ref(event));
    default:
      return;
  }
}

void TrackOnlyOutput::push_event(GstEvent* event) {
  merger_.take_event(event);
  gst_pad_push_event(src_, event);
}

// The buffers are stamped with running times.
void TrackOnlyOutput::push_segment() { push_event(new_time_segment()); }

std::optional<std::int64_t> TrackOnlyOutput::clock_time_us() const {
  if (is_live_ != true) return std::nullopt;
  const GstClockTime now = gst_element_get_current_running_time(GST_PAD_PARENT(src_));
  if (!GST_CLOCK_TIME_IS_VALID(now)) return std::nullopt;
  return static_cast<std::int64_t>(now / GST_USECOND);
}

// A packet's DTS is when it arrived. Its PTS may come from its RTP timestamp, which means nothing.
std::int64_t TrackOnlyOutput::time_of(GstBuffer* buffer) const {
  if (const auto now = clock_time_us()) return *now;
  const GstClockTime time = GST_BUFFER_DTS_OR_PTS(buffer);
  return GST_CLOCK_TIME_IS_VALID(time) ? running_time_us(track_.segment(), time) : now_us_;
}

GstFlowReturn TrackOnlyOutput::take_buffer(GstBuffer* buffer) {
  if (!is_live_.has_value()) is_live_ = is_upstream_live(track_pad_).value_or(false);
  const std::int64_t time_us = std::max(now_us_, time_of(buffer));
  if (const GstFlowReturn flow = push_changes_until(time_us); flow != GST_FLOW_OK) return flow;

  const auto progress = [](const TrackState& state) {
    return std::pair(state.section_count(), state.latest_frame_unix_us());
  };
  const auto before = track_.read(progress);
  // The buffer applies from the time chosen here, and not from its own PTS.
  const BufferPtr untimed(gst_buffer_copy(buffer));
  GST_BUFFER_PTS(untimed.get()) = GST_CLOCK_TIME_NONE;
  track_.take_buffer(untimed.get(), time_us);
  const auto after = track_.read(progress);

  if (after.second != before.second) camera_time_.note(time_us, after.second);
  const bool has_problem = track_.read([](const TrackState& state) { return state.has_problem(); });
  return after.first != before.first || has_problem ? push_record(time_us) : GST_FLOW_OK;
}

void TrackOnlyOutput::follow_clock() {
  if (const auto now = clock_time_us()) push_changes_until(*now);
}

GstFlowReturn TrackOnlyOutput::push_changes_until(std::int64_t time_us) {
  while (const auto next =
             track_.read([](const TrackState& state) { return state.next_change(); })) {
    if (*next > time_us) break;
    if (const GstFlowReturn flow = push_record(*next); flow != GST_FLOW_OK) return flow;
  }
  return GST_FLOW_OK;
}

GstFlowReturn TrackOnlyOutput::push_record(std::int64_t time_us) {
  now_us_ = std::max(now_us_, time_us);
  BufferPtr buffer(gst_buffer_new());
  GST_BUFFER_PTS(buffer.get()) = static_cast<GstClockTime>(now_us_) * GST_USECOND;
  if (const auto unix_us = camera_time_.unix_us_at(now_us_)) {
    Record clock;
    clock.set(fields::vendor, "onvif");
    clock.set_utc(*unix_us);
    attach_meta(buffer.get(), clock);
  }
  return gst_pad_push(src_, merger_.merge_into({std::move(buffer), now_us_}, false).release());
}

}  // namespace cammeta::onvif
