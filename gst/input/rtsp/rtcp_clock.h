// SPDX-License-Identifier: LGPL-2.1-or-later
// The camera's wall-clock time for each frame, from its RTCP sender reports (RFC 3550, 6.4.1).
//
// rtspsrc can attach this time to packets, but in GStreamer 1.22 key frames lose it in the
// depayloader. So it is worked out here, and attached to whole frames.
#pragma once

#include <gst/gst.h>

#include <array>
#include <cstdint>
#include <deque>
#include <mutex>
#include <optional>

#include "record/record.h"

namespace cammeta {

// Must outlive the streaming of the elements that it is given.
class RtcpClock {
 public:
  // Call this before `rtspsrc` starts.
  void read_reports_of(GstElement* rtspsrc);

  // Gives each frame that leaves `depayloader` a timestamp/x-ntp reference timestamp, once a
  // report has come.
  void stamp_frames_of(GstElement* depayloader);
  // Stops that work on every packet once a frame on this pad has the camera's own UTC. The pad must
  // be on the depayloader's thread.
  void give_way_to_clock_on(GstPad* frames);

 private:
  struct SenderReport {
    std::uint32_t ssrc;
    // Nanoseconds since 1900.
    GstClockTime ntp_time;
    std::uint32_t rtp_time;
  };
  struct PacketTime {
    GstClockTime pts = GST_CLOCK_TIME_NONE;
    std::uint32_t rtp_time = 0;
    std::uint32_t ssrc = 0;
  };

  void read_reports(GstBuffer* compound_packet);
  void note_packet(GstBuffer* packet);
  std::optional<GstClockTime> ntp_time_of(GstClockTime pts);

  std::mutex mutex_;
  // The latest of each sender.
  std::deque<SenderReport> reports_;

  // These belong to the video's streaming thread.
  gint clock_rate_ = 0;
  bool is_superseded_ = false;
  std::array<PacketTime, 16> recent_;
  std::size_t newest_ = 0;
};

// Gives the records of one connection that reference timestamp, unless the camera sends a clock of
// its own. Two clocks in one stream would disagree.
class FallbackClock {
 public:
  // `record` is empty for a frame that has none. Returns whether it got the time.
  bool complete(Record& record, GstBuffer* frame);
  bool camera_has_clock() const { return camera_has_clock_; }

 private:
  bool camera_has_clock_ = false;
};

}  // namespace cammeta
