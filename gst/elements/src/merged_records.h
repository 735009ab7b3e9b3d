// SPDX-License-Identifier: LGPL-2.1-or-later
// Publishes the record that the readers inside cammetasrc have left on each frame. They post
// nothing themselves, so a change that two of them see still gives one message.
#pragma once

#include <gst/gst.h>

#include <atomic>

#include "input/rtsp/rtcp_clock.h"
#include "meta/publisher.h"
#include "support/stream_time.h"

namespace cammeta {

// Belongs to the video's streaming thread; start() and stop() are for when there is none.
class MergedRecords {
 public:
  MergedRecords(const Notices& notices, Settings& settings);

  void start();
  void stop() { publisher_.stop(); }

  void handle_event(GstEvent* event);
  BufferPtr publish(BufferPtr frame);

  // True once, if RTCP has been all that the records hold. Any thread may ask.
  bool take_need_for_advice() { return has_rtcp_records_ && !has_been_heard_.exchange(true); }

 private:
  void end_connection();
  GstClockTime time_sent(GstBuffer* frame) const;

  GstElement* element_;
  Settings& settings_;
  Publisher publisher_;
  StreamTime stream_time_;
  FallbackClock fallback_clock_;
  Record record_;
  bool connection_has_records_ = false;
  bool camera_has_spoken_ = false;
  std::atomic<bool> has_rtcp_records_ = false;
  std::atomic<bool> has_been_heard_ = false;
};

}  // namespace cammeta
