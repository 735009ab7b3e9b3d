// SPDX-License-Identifier: LGPL-2.1-or-later
// The far end of a connection's elements. It takes their frames, gives each its running time, and
// hands them on, beginning with a key frame and the sound that goes with it.
#pragma once

#include <gst/gst.h>

#include <deque>
#include <mutex>
#include <optional>

#include "input/attempt.h"
#include "input/receiver.h"
#include "rtp/timeline.h"

namespace cammeta {

struct CameraFrame {
  // It lasts as long as the connection does.
  const ReceivedTrack& track;
  // Its timestamps are running times.
  BufferPtr buffer;
  // Null unless this is the connection's first frame of the track, or the caps have changed.
  CapsPtr new_caps;
};

class FrameCollector {
 public:
  // No two calls of take() overlap.
  class Listener {
   public:
    virtual void take(CameraFrame frame) = 0;
    // The frame came before the first key frame, so nobody could decode it.
    virtual void pass_over(GstBuffer* frame) = 0;
    // Answers a parser that asks which form of its codec is wanted.
    virtual bool query_caps(ReceivedTrack::Kind kind, GstQuery* query) = 0;

   protected:
    ~Listener() = default;
  };

  // Without `delivers_frames` only the records matter, so nothing waits for a key frame.
  FrameCollector(Attempt& attempt, Listener& listener, bool delivers_frames);
  ~FrameCollector();
  FrameCollector(const FrameCollector&) = delete;
  FrameCollector& operator=(const FrameCollector&) = delete;

  // Returns the pad for the track, or null if there is one of its kind already.
  GstPad* add_track(const ReceivedTrack& track);

 private:
  struct Inlet {
    FrameCollector* owner = nullptr;
    const ReceivedTrack* track = nullptr;
    ObjectPtr<GstPad> pad;
    GstSegment segment{};
    CapsPtr new_caps;
    GstClockTime last_pts = GST_CLOCK_TIME_NONE;
    bool has_begun = false;
  };

  static Inlet& inlet_of(GstPad* pad) {
    return *static_cast<Inlet*>(gst_pad_get_element_private(pad));
  }
  void take_buffer(Inlet& inlet, BufferPtr buffer);
  void take_event(Inlet& inlet, GstEvent* event);
  void take_video(BufferPtr frame);
  void take_sound(BufferPtr sound);
  void place_video(GstBuffer* frame);
  void hand_on(Inlet& inlet, BufferPtr buffer);

  Attempt& attempt_;
  Listener& listener_;
  const bool delivers_frames_;

  // Held while a frame is handed on, and for the members below.
  std::mutex mutex_;
  // The first is the video, or the metadata of a camera that has none.
  Inlet main_;
  Inlet sound_;
  rtp::Timeline timeline_;
  GstClockTime first_picture_ = 0;
  // Sound that has come before the first picture.
  std::deque<BufferPtr> early_sound_;
};

}  // namespace cammeta
