// SPDX-License-Identifier: LGPL-2.1-or-later
// The stream on `meta_src`: its events, its caps, and a buffer or a gap for each frame.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "elements/extract/frame_sorter.h"
#include "elements/extract/onvif_writer.h"
#include "meta/event_writer.h"
#include "state/camera_state.h"
#include "support/notices.h"

namespace cammeta::extract {

enum class Emit : gint { record, change, event };

// Belongs to the streaming thread, except that FLUSH_START may come from any.
class SideStream {
 public:
  static std::string template_caps();

  SideStream(GstPad* pad, const Notices& notices) : pad_(pad), notices_(notices) { stop(); }

  // These borrow what comes in on the sink pad, and push what follows from it.
  GstFlowReturn take_buffer(GstBuffer* buffer, Emit emit);
  void take_event(GstEvent* event);
  void stop();

 private:
  using Texts = std::vector<std::string>;

  void start_stream(GstEvent* video_start);
  void restart();
  void drain();
  void interrupt_events();
  void interrupt_onvif();
  void push_after_last_frame(const Texts& texts, std::optional<std::int64_t> unix_us);
  GstFlowReturn send_ready();
  GstFlowReturn prepare();
  bool negotiate();

  GstFlowReturn send(const ExtractedFrame& frame);
  GstFlowReturn push(const Texts& texts, FrameSpan span, std::optional<std::int64_t> unix_us);
  Texts json_lines(const ExtractedFrame& frame);
  Texts event_lines(const ExtractedFrame& frame);
  std::int64_t onvif_time_of(const ExtractedFrame& frame);
  void tell_of_host_clock();

  GstPad* pad_;
  Notices notices_;
  Emit emit_ = Emit::record;
  FrameSorter sorter_;

  GstSegment segment_;
  // The segment cannot be sent before the caps, which cannot be chosen before the pad is linked.
  EventPtr segment_event_;
  bool is_onvif_ = false;
  bool is_for_mp4_ = false;
  // The last buffer or gap, and the start of the last buffer.
  FrameSpan last_span_;
  std::optional<GstClockTime> last_text_;

  Record record_;
  // What the lines of `emit=change` have said so far.
  CameraState announced_;
  EventWriter event_writer_;
  OnvifWriter onvif_writer_;
  EventClock onvif_clock_;
  std::int64_t last_onvif_time_us_ = 0;
  bool has_told_of_host_clock_ = false;
};

}  // namespace cammeta::extract
