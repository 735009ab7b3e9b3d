// SPDX-License-Identifier: LGPL-2.1-or-later
// The source pads of vivotekdemux: when they appear, their events and their combined flow.
#pragma once

#include <gst/base/gstflowcombiner.h>

#include <array>
#include <optional>
#include <vector>

#include "support/notices.h"
#include "support/owners.h"
#include "vendors/vivotek/series6000/packet.h"

namespace cammeta {

// Only the streaming thread uses this, except for remove(), which is called after it has stopped.
class DemuxPads {
 public:
  using Medium = vivotek::Medium;

  explicit DemuxPads(const Notices& notices);

  // The caps of the medium's next buffers.
  void set_caps(Medium medium, CapsPtr caps) {
    source_of(medium).caps = std::move(caps);
    source_of(medium).caps_are_new = true;
  }
  void mark_discont(Medium medium) { source_of(medium).discont = true; }
  // False if the medium has no pad and can get none.
  bool admits(Medium medium);
  // The buffer must be writable, and have a PTS.
  GstFlowReturn push(Medium medium, BufferPtr buffer);

  void start_stream(GstEvent* upstream_start);
  // After a flush. The new segment will carry the sequence number of upstream's.
  void restart();
  void set_segment_seqnum(guint32 seqnum) { segment_seqnum_ = seqnum; }
  // Call ahead of EOS.
  GstFlowReturn end_stream();
  bool empty() const { return !source_pads_[0].pad && !source_pads_[1].pad; }
  void remove();

 private:
  struct SourcePad {
    GstPad* pad = nullptr;  // the element owns it
    CapsPtr caps;
    bool caps_are_new = false;
    bool has_begun = false;
    bool needs_stream_start = true;
    bool needs_segment = true;
    bool discont = true;
    bool is_paused = false;
    // Up to where buffers and gaps have been sent.
    GstClockTime end = GST_CLOCK_TIME_NONE;
    GstClockTime last_duration = 0;
  };

  struct PendingBuffer {
    Medium medium;
    CapsPtr caps;  // null if they are as before
    BufferPtr buffer;
  };

  SourcePad& source_of(Medium medium) { return source_pads_[index_of(medium)]; }
  void add_pad(Medium medium, GstCaps* caps);
  GstFlowReturn release(bool media_are_known);
  GstFlowReturn send(PendingBuffer pending);
  void send_sticky_events(Medium medium, GstCaps* caps);
  void fill_gap(Medium medium, GstClockTime position);

  Notices notices_;
  Owned<GstFlowCombiner, gst_flow_combiner_unref> flows_;
  std::array<SourcePad, 2> source_pads_;
  std::vector<PendingBuffer> waiting_;
  std::size_t waiting_bytes_ = 0;
  std::optional<guint> group_id_;
  guint32 segment_seqnum_ = GST_SEQNUM_INVALID;
  GstClockTime first_pts_ = GST_CLOCK_TIME_NONE;
  bool no_more_pads_ = false;
  bool warned_about_late_medium_ = false;
};

}  // namespace cammeta
