// The source pads of vivotekdemux: when they appear, their events and their combined flow.
#pragma once

#include <gst/base/gstflowcombiner.h>

#include <array>
#include <optional>

#include "support/notices.h"
#include "support/owners.h"
#include "vivotek/series6000/packet.h"

namespace cammeta {

// Belongs to the streaming thread; remove() is for when there is none.
class DemuxPads {
 public:
  using Medium = vivotek::Medium;

  explicit DemuxPads(const Notices& notices);

  // The caps of the medium's next buffers.
  void set_caps(Medium medium, CapsPtr caps) { outlet(medium).new_caps = std::move(caps); }
  void mark_discont(Medium medium) { outlet(medium).discont = true; }
  // Gives the medium its pad and the events that are due. False if it can have no pad.
  bool prepare(Medium medium);
  // After prepare(). The buffer must be writable, and have a PTS.
  GstFlowReturn push(Medium medium, BufferPtr buffer);

  void start_stream(GstEvent* upstream_start);
  // After a flush. The new segment will carry the sequence number of upstream's.
  void restart();
  void set_segment_seqnum(guint32 seqnum) { segment_seqnum_ = seqnum; }
  // Call ahead of EOS.
  void end_stream();
  bool empty() const { return !outlets_[0].pad && !outlets_[1].pad; }
  bool has_linked_pad() const;
  void remove();

 private:
  struct Outlet {
    GstPad* pad = nullptr;  // the element owns it
    CapsPtr new_caps;
    bool needs_stream_start = true;
    bool needs_segment = true;
    bool discont = true;
    // Up to where buffers and gaps have been sent.
    GstClockTime end = GST_CLOCK_TIME_NONE;
    GstClockTime last_duration = 0;
  };

  Outlet& outlet(Medium medium) { return outlets_[index_of(medium)]; }
  bool may_add_pad();
  void announce_no_more_pads();
  void send_sticky_events(Medium medium);
  void fill_gap(Medium medium, GstClockTime position);

  Notices notices_;
  Owned<GstFlowCombiner, gst_flow_combiner_unref> flows_;
  std::array<Outlet, 2> outlets_;
  std::optional<guint> group_id_;
  guint32 segment_seqnum_ = GST_SEQNUM_INVALID;
  GstClockTime first_pts_ = GST_CLOCK_TIME_NONE;
  bool no_more_pads_ = false;
  bool warned_about_late_medium_ = false;
};

}  // namespace cammeta
