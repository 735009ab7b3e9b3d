// SPDX-License-Identifier: LGPL-2.1-or-later
// Joins one track of successive connections into one stream: it has one stream-start and one
// segment, in which a timestamp is the running time, and no flush or EOS comes through.
#pragma once

#include <gst/gst.h>

#include <atomic>
#include <deque>
#include <mutex>

#include "elements/src/output_pad.h"
#include "input/live_timeline.h"
#include "support/owners.h"

namespace cammeta {

class LiveFeed {
 public:
  enum class Track { video, audio };

  // These are called on the connection's streaming threads.
  class Listener {
   public:
    // Any video frame, even one that is dropped because no key frame has come yet.
    virtual void on_frame() = 0;
    virtual void on_first_key_frame() = 0;
    virtual void on_end_of_video() = 0;
    // Downstream has failed, or wants no more.
    virtual void on_refusal(GstFlowReturn flow) = 0;

   protected:
    ~Listener() = default;
  };

  // `latency` is reported while there is no connection to ask.
  LiveFeed(GstElement* element, Track track, OutputPad& output, LiveTimeline& timeline,
           Listener& listener, GstClockTime latency, guint group_id);
  ~LiveFeed() = default;
  LiveFeed(const LiveFeed&) = delete;
  LiveFeed& operator=(const LiveFeed&) = delete;

  // A connection links the last element of its track to this pad.
  GstPad* sink() const { return sink_.get(); }

  void open();
  // Drops whatever the connection still delivers.
  void close() { is_open_ = false; }
  // Call this once the connection's threads have stopped.
  void detach();

  // Leaves the output pad for good.
  void unlink();

  void push_offline_event();
  // Tells downstream that nothing will come before `time`.
  void push_gap_until(GstClockTime time);
  void push_end(guint32 seqnum);

  // Whether the pipeline has told the sinks downstream their latency.
  bool has_pipeline_latency() const { return has_pipeline_latency_; }

 private:
  GstFlowReturn chain(BufferPtr buffer);
  void take_first_sound(BufferPtr buffer);
  void forward(BufferPtr buffer);
  void take_event(EventPtr event);
  bool take_upstream_event(EventPtr event);
  bool answer_downstream(GstQuery* query);
  bool place(GstBuffer* buffer);
  void start_stream();
  void push_format();

  GstElement* element_;
  const Track track_;
  OutputPad& output_;
  LiveTimeline& timeline_;
  Listener& listener_;
  const GstClockTime latency_;
  const guint group_id_;
  ObjectPtr<GstPad> sink_;
  ObjectPtr<GstPad> source_;
  std::atomic<bool> is_open_ = false;
  std::atomic<bool> has_pipeline_latency_ = false;

  // Held while pushing, and for the members below.
  std::mutex mutex_;
  GstSegment input_segment_;
  CapsPtr pending_caps_;
  bool awaits_first_buffer_ = true;
  // Sound that has come before the connection's first picture.
  std::deque<BufferPtr> early_sound_;
  bool has_started_ = false;
  bool has_segment_ = false;
  GstClockTime last_pts_ = GST_CLOCK_TIME_NONE;
  GstClockTime last_dts_ = GST_CLOCK_TIME_NONE;
  // Where the data and the gaps that have been pushed end.
  GstClockTime position_ = 0;
};

}  // namespace cammeta
