// SPDX-License-Identifier: LGPL-2.1-or-later
// Joins one track of successive connections into one stream. It has one segment, in which a
// timestamp is the running time, and no flush or EOS. Another codec begins another stream.
#pragma once

#include <gst/gst.h>

#include <atomic>
#include <mutex>

#include "elements/src/output_pad.h"
#include "support/decode_timer.h"
#include "support/owners.h"

namespace cammeta {

// The element keeps it for life, because a query from downstream may come at any time.
class LiveOutput {
 public:
  enum class Track { video, audio };

  LiveOutput(Track track, OutputPad& output);
  LiveOutput(const LiveOutput&) = delete;
  LiveOutput& operator=(const LiveOutput&) = delete;

  // Joins the output pad, until unlink(). `latency` is what it reports.
  void link(GstClockTime latency, guint group_id, bool is_in_player);
  void unlink();

  // `new_caps` may be null.
  GstFlowReturn push(BufferPtr buffer, CapsPtr new_caps);
  void push_offline_event();
  // Tells downstream that nothing will come before `time`.
  void push_gap_until(GstClockTime time);
  void push_end(guint32 seqnum);

  bool query_downstream(GstQuery* query) { return gst_pad_peer_query(source_.get(), query); }
  // Whether a sink downstream has been told its latency.
  bool has_pipeline_latency() const { return has_pipeline_latency_; }

 private:
  bool take_upstream_event(EventPtr event);
  bool answer_downstream(GstQuery* query);
  void start_stream();
  void push_format(CapsPtr caps);

  const Track track_;
  OutputPad& output_;
  const ObjectPtr<GstPad> source_;
  std::atomic<GstClockTime> latency_ = 0;
  std::atomic<bool> has_pipeline_latency_ = false;

  // Held while pushing, and for the members below.
  std::mutex mutex_;
  guint group_id_ = 0;
  // Given a GstStream and its collection, decodebin3 plugs no parsebin, with which GStreamer 1.22.0
  // deadlocks when the codec changes. A player makes its own collection of both pads.
  bool announces_stream_ = false;
  bool has_started_ = false;
  bool has_segment_ = false;
  DecodeTimer decode_timer_;
  // Where the data and the gaps that have been pushed end.
  GstClockTime position_ = 0;
};

}  // namespace cammeta
