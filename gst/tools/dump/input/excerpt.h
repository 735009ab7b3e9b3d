// SPDX-License-Identifier: LGPL-2.1-or-later
// Reading part of a file, by seeking.
#pragma once

#include <gst/gst.h>

#include <atomic>

#include "tools/dump/pipeline/graph.h"

namespace cammeta::dump {

// A reader may give more records than this asks for: what cannot seek is read from start to end.
struct Excerpt {
  enum class Kind {
    whole,
    // The first two seconds, and the last two from the key frame before them. Of a bare stream, the
    // first and last megabytes, and the stream times of the last then mean nothing.
    ends,
    // From the key frame before `start` until `stop`, in stream time.
    range,
  };

  Kind kind = Kind::whole;
  GstClockTime start = 0;
  GstClockTime stop = GST_CLOCK_TIME_NONE;
};

// A demuxer can seek only once it runs. So this blocks the stream at the first frame that is not
// wanted, and seeks from the graph's thread. It must live until the graph has stopped.
class ExcerptSeeker {
 public:
  ExcerptSeeker(Graph& graph, const Excerpt& excerpt) : graph_(graph), excerpt_(excerpt) {}

  // Takes a demuxer's video pad. A file with several is read whole.
  void watch_track(GstPad* pad, const GstCaps* container);
  // Takes the pad of the filesrc that pushes a bare stream.
  void watch_bytes(GstPad* pad, guint64 file_size);

 private:
  GstPadProbeReturn before_frame(GstPad* pad, GstPadProbeInfo* info);
  GstPadProbeReturn on_frame(GstPad* pad, GstBuffer* frame);
  GstClockTime seek_target(GstPad* pad, GstClockTime now) const;
  GstPadProbeReturn block_and_seek(GstPad* pad, gulong probe, GstFormat format, guint64 position);

  Graph& graph_;
  Excerpt excerpt_;
  // How far ahead of the wanted time a seek must aim.
  GstClockTime lead_ = 0;
  std::atomic<unsigned> tracks_ = 0;
  std::atomic<bool> has_asked_to_seek_ = false;
  GstClockTime first_time_ = GST_CLOCK_TIME_NONE;
  // The stream time of the last frame that passed before the seek.
  GstClockTime passed_until_ = GST_CLOCK_TIME_NONE;
};

}  // namespace cammeta::dump
