// SPDX-License-Identifier: LGPL-2.1-or-later
// Takes each track's RTP and RTCP packets from rtspsrc before its rtpbin sees them.
//
// rtpbin is made for conferences. It holds a source's first packet on probation, believes RTP-Info,
// makes a new pad for a new SSRC, and times frames by their arrival. All that is left to it here is
// to decrypt SRTP and to send receiver reports.
#pragma once

#include <gst/gst.h>

#include "bits/bytes.h"
#include "input/rtsp/bulk_reader.h"

namespace cammeta {

// `track` is the number of the stream in the SDP. Over UDP each port has a thread of its own.
class PacketListener {
 public:
  // SETUP has succeeded.
  virtual void on_track_set_up(guint track) = 0;
  virtual void on_rtp(guint track, Bytes packet) = 0;
  virtual void on_rtcp(guint track, Bytes packet) = 0;
  // The camera has said that the track is a recording of that length.
  virtual void on_track_length(guint track, GstClockTime length) = 0;
  virtual void on_connection_closed() = 0;

 protected:
  ~PacketListener() = default;
};

// It must be made before `rtspsrc` starts, and last until that has stopped.
class PacketTap {
 public:
  PacketTap(GstElement* rtspsrc, PacketListener& listener);
  PacketTap(const PacketTap&) = delete;
  PacketTap& operator=(const PacketTap&) = delete;

  // Call this on rtspsrc's thread just before it connects.
  void expect_connection() { bulk_reader_.expect_connection(); }
  // Call this before rtspsrc is stopped.
  void stop() { bulk_reader_.stop(); }

 private:
  void tap_rtp(GstElement* rtpbin, GstPad* pad, guint track);
  void tap_rtcp(GstPad* pad, guint track);

  PacketListener& listener_;
  BulkReader bulk_reader_;
};

}  // namespace cammeta
