// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/src/merged_records.h"

#include <utility>

#include "meta/message.h"
#include "meta/meta.h"
#include "support/offline_event.h"
#include "support/stream_format.h"
#include "vendors/vendors.h"

namespace cammeta {

MergedRecords::MergedRecords(const Notices& notices, Settings& settings)
    : element_(notices.element()),
      settings_(settings),
      publisher_(notices, settings, all_vendors()) {}

void MergedRecords::start() {
  publisher_.start();
  stream_time_.restart();
  fallback_clock_ = {};
  connection_has_records_ = camera_has_spoken_ = false;
  has_rtcp_records_ = has_been_heard_ = false;
}

void MergedRecords::handle_event(GstEvent* event) {
  if (gst_event_has_name(event, offline_event_name)) return end_connection();
  publisher_.handle_event(event);
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) {
    const GstSegment* segment = nullptr;
    gst_event_parse_segment(event, &segment);
    stream_time_.restart(segment->format == GST_FORMAT_TIME ? segment->start : 0);
  } else if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) {
    GstCaps* caps = nullptr;
    gst_event_parse_caps(event, &caps);
    stream_time_.set_frame_duration(frame_duration_of(caps));
    if (const auto format = stream_format_of(caps)) {
      publisher_.set_format(format->frame.carrier, format->frame_duration);
    }
  }
}

void MergedRecords::end_connection() {
  publisher_.end_stream();
  fallback_clock_ = {};
  camera_has_spoken_ = false;
  // The publisher posts a reset only after a record, but listeners are promised one for each
  // outage.
  const Options options = settings_.options.get();
  if (!std::exchange(connection_has_records_, false) && options.post_messages) {
    gst_element_post_message(element_, new_reset_message(element_, options.camera_id));
  }
}

// A record that came ahead of its frame has a reference timestamp that is later than its clock.
GstClockTime MergedRecords::time_sent(GstBuffer* frame) const {
  const auto clock_us = record_.get(fields::unix_us);
  const auto reference_us = reference_time_us(frame);
  if (!clock_us || !reference_us || record_.counts_whole_seconds()) return GST_CLOCK_TIME_NONE;
  const GstClockTimeDiff sent =
      static_cast<GstClockTimeDiff>(GST_BUFFER_PTS(frame)) - (*reference_us - *clock_us) * 1000;
  return sent < 0 ? GST_CLOCK_TIME_NONE : static_cast<GstClockTime>(sent);
}

BufferPtr MergedRecords::publish(BufferPtr frame) {
  frame.reset(gst_buffer_make_writable(frame.release()));
  // A bare stream in a file may have no times, and a muxer refuses a frame without one.
  GST_BUFFER_PTS(frame.get()) = stream_time_.advance(frame.get()).start;

  FoundRecord found;
  const bool has_record = read_meta(frame.get(), record_);
  if (has_record) {
    found = {&record_, authority_of(record_.get(fields::vendor).value_or("")),
             time_sent(frame.get())};
    gst_buffer_remove_meta(frame.get(), gst_buffer_get_meta(frame.get(), meta_info()->api));
    camera_has_spoken_ = true;
    has_been_heard_.store(true, std::memory_order_relaxed);
  } else {
    record_.clear();
  }
  const bool has_only_time = fallback_clock_.complete(record_, frame.get()) && !has_record;
  // Between the records of a camera that does send some, a record from RTCP is not published. Its
  // vendor would be news each time, and it would cut the hold-time short.
  if (has_only_time && !camera_has_spoken_) {
    found = {&record_, Authority::transport};
    has_rtcp_records_.store(true, std::memory_order_relaxed);
  }
  connection_has_records_ |= found.record != nullptr;

  if (const Stamp stamp = publisher_.on_picture(frame.get(), found)) {
    stamp.attach_to(frame.get());
  } else if (has_only_time) {
    settings_.options.read([&](const Options& options) {
      if (!options.camera_id.empty()) record_.set(fields::camera_id, options.camera_id);
    });
    attach_meta(frame.get(), record_, Authority::transport);
  }
  return frame;
}

}  // namespace cammeta
