// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/frame_records.h"

#include <cstdlib>
#include <string>
#include <utility>

#include "meta/message.h"
#include "meta/meta.h"
#include "state/frame_time.h"
#include "support/sender_time.h"
#include "support/stream_format.h"
#include "vendors/vendors.h"

namespace cammeta {
namespace {

std::string describe_clock_error(std::int64_t error_us) {
  struct Unit {
    const char* name;
    std::int64_t seconds;
  };
  constexpr Unit units[] = {
      {"years", 31'557'600}, {"days", 86'400}, {"hours", 3600}, {"minutes", 60}, {"seconds", 1}};
  const std::int64_t seconds = std::abs(error_us / us_per_second);
  const Unit* unit = units;
  while (unit->seconds > 1 && seconds < 2 * unit->seconds) ++unit;
  return std::to_string((seconds + unit->seconds / 2) / unit->seconds) + ' ' + unit->name +
         (error_us > 0 ? " ahead of" : " behind");
}

}  // namespace

FrameRecords::FrameRecords(const Notices& notices, Settings& settings)
    : notices_(notices), settings_(settings), publisher_(notices, settings, all_vendors()) {}

void FrameRecords::start() {
  publisher_.start();
  stream_time_.restart();
}

void FrameRecords::handle_event(GstEvent* event) {
  publisher_.handle_event(event);
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) {
    const GstSegment* segment = nullptr;
    gst_event_parse_segment(event, &segment);
    stream_time_.restart(segment->format == GST_FORMAT_TIME ? segment->start : 0);
  } else if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) {
    GstCaps* caps = nullptr;
    gst_event_parse_caps(event, &caps);
    set_caps(caps);
  }
}

void FrameRecords::begin_live_stream() {
  start();
  handle_event(EventPtr(new_time_segment()).get());
}

void FrameRecords::set_caps(const GstCaps* caps) {
  stream_time_.set_frame_duration(frame_duration_of(caps));
  if (const auto format = stream_format_of(caps)) {
    publisher_.set_format(format->frame.carrier, format->frame_duration);
  }
}

void FrameRecords::end_stream() {
  publisher_.end_stream();
  alarms_before_key_frame_.reset();
  connection_has_records_ = camera_has_clock_ = false;
}

void FrameRecords::end_connection() {
  const bool publisher_posts_reset = connection_has_records_;
  end_stream();
  const Options options = settings_.options.get();
  if (publisher_posts_reset || !options.post_messages) return;
  gst_element_post_message(notices_.element(),
                           new_reset_message(notices_.element(), options.camera_id));
}

// A record that came ahead of its frame has a reference timestamp that is later than its clock.
GstClockTime FrameRecords::time_sent(GstBuffer* frame) const {
  const auto clock_us = record_.get(fields::unix_us);
  const auto reference_us = reference_time_us(frame);
  if (!clock_us || !reference_us || record_.counts_whole_seconds()) return GST_CLOCK_TIME_NONE;
  const GstClockTimeDiff sent =
      static_cast<GstClockTimeDiff>(GST_BUFFER_PTS(frame)) - (*reference_us - *clock_us) * 1000;
  return sent < 0 ? GST_CLOCK_TIME_NONE : static_cast<GstClockTime>(sent);
}

// RTCP gives the time unless the camera sends a clock of its own. Two clocks would disagree.
void FrameRecords::take_sender_time(GstBuffer* frame) {
  camera_has_clock_ |= has_clock(record_);
  const auto unix_us = camera_has_clock_ ? std::nullopt : sender_time_of(frame);
  if (!unix_us) return;
  if (!record_.has(fields::vendor)) record_.set(fields::vendor, rtcp_vendor_name);
  record_.set_utc(*unix_us);
}

void FrameRecords::check_clock() {
  const auto error_us =
      has_warned_about_clock_ ? std::nullopt : disbelieved_clock_error_us(record_);
  if (!error_us) return;
  has_warned_about_clock_ = true;
  notices_.warn(
      GST_STREAM_ERROR_FAILED,
      "The camera's clock is " + describe_clock_error(*error_us) +
          " this machine's, so file names, events and searches go by the time of reception. "
          "Check the clock and the time zone of both.");
}

void FrameRecords::pass_over(GstBuffer* frame) {
  if (!read_meta(frame, record_)) return;
  if (!alarms_before_key_frame_) alarms_before_key_frame_.emplace();
  warn_of_missed_alarms();
}

void FrameRecords::warn_of_missed_alarms() {
  for (const AlarmChange& change : alarms_before_key_frame_->update(record_)) {
    if (!change.ended()) continue;
    notices_.warn(GST_STREAM_ERROR_FAILED,
                  "The alarm \"" + std::string(change.alarm.kind()) +
                      "\" is not recorded, because it ended before the camera's first key frame.");
  }
}

BufferPtr FrameRecords::publish(BufferPtr frame, std::optional<std::int64_t> received_us) {
  frame.reset(gst_buffer_make_writable(frame.release()));
  // A bare stream in a file may have no times, and a muxer refuses a frame without one.
  GST_BUFFER_PTS(frame.get()) = stream_time_.advance(frame.get()).start;

  FoundRecord found{&record_, Authority::transport};
  if (read_meta(frame.get(), record_)) {
    found.authority = authority_of(record_);
    found.sent_at = time_sent(frame.get());
    gst_buffer_remove_meta(frame.get(), gst_buffer_get_meta(frame.get(), meta_info()->api));
  } else {
    record_.clear();
  }
  if (alarms_before_key_frame_) warn_of_missed_alarms();
  alarms_before_key_frame_.reset();
  take_sender_time(frame.get());
  connection_has_records_ |= record_.has(fields::vendor);
  // A stream that has been recorded before keeps the time at which it was first received.
  if (received_us && !record_.has(fields::received_unix_us)) {
    record_.set(fields::received_unix_us, *received_us);
  }
  if (record_.empty()) found.record = nullptr;

  if (const Stamp stamp = publisher_.on_picture(frame.get(), found)) stamp.attach_to(frame.get());
  if (received_us) check_clock();
  return frame;
}

}  // namespace cammeta
