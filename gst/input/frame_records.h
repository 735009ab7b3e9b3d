// SPDX-License-Identifier: LGPL-2.1-or-later
// Completes the record that a receiver's readers have left on each frame, and publishes it. The
// readers post nothing themselves, so a change that two of them see still gives one message.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>

#include "meta/publisher.h"
#include "state/alarm_events.h"
#include "support/stream_time.h"

namespace cammeta {

// Belongs to the video's streaming thread, or to any one thread while there is none.
class FrameRecords {
 public:
  FrameRecords(const Notices& notices, Settings& settings);

  void start();
  void stop() { publisher_.stop(); }
  void set_origin(StreamOrigin origin) { publisher_.set_origin(origin); }

  // For a file.
  void handle_event(GstEvent* event);

  // For a camera, whose timestamps are running times.
  void begin_live_stream();
  void set_caps(const GstCaps* caps);
  // Ends the camera's alarms, since the next connection may not mention them.
  void end_stream();
  // The same for an outage, for which listeners are promised a reset even if there was no record.
  void end_connection();

  // `received_us` is this machine's UTC for the frame, if it is live.
  BufferPtr publish(BufferPtr frame, std::optional<std::int64_t> received_us = std::nullopt);
  // For a frame that is dropped because no key frame has come yet.
  void pass_over(GstBuffer* frame);

 private:
  void warn_of_missed_alarms();
  void take_sender_time(GstBuffer* frame);
  void check_clock();
  GstClockTime time_sent(GstBuffer* frame) const;

  const Notices notices_;
  Settings& settings_;
  Publisher publisher_;
  StreamTime stream_time_;
  Record record_;
  std::optional<AlarmEvents> alarms_before_key_frame_;
  bool connection_has_records_ = false;
  bool camera_has_clock_ = false;
  bool has_warned_about_clock_ = false;
};

}  // namespace cammeta
