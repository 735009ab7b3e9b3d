// SPDX-License-Identifier: LGPL-2.1-or-later
// Reads a recording's frames through cammetasrc, a group of pictures at a time.
#pragma once

#include <gst/app/gstappsink.h>

#include <atomic>
#include <deque>
#include <optional>
#include <string>

#include "meta/local_clock.h"
#include "support/stream_time.h"
#include "tools/dump/analysis/recording.h"
#include "tools/dump/handover/gop.h"
#include "tools/dump/handover/own_pipeline.h"
#include "tools/dump/options.h"

namespace cammeta::dump {

// The frames' times are stream times, as in the recording's events.
class GopReader {
 public:
  enum class Use {
    // With the sound, and with the records as they were recorded.
    copy,
    // With the records as the user's options complete them.
    display,
  };

  GopReader(const Recording& recording, const DumpOptions& options, Use use);
  ~GopReader() { pipeline_.stop(); }
  GopReader(const GopReader&) = delete;
  GopReader& operator=(const GopReader&) = delete;

  // Nothing at the end of the file, after a failure, or when a stop has been asked for.
  std::optional<Gop> next();

  // Lets the reader seek to a key frame before that stream time, if that is safe and far enough
  // ahead. Returns whether it did.
  bool skip_to(std::int64_t stream_time);

  // Why the file ended before its last record, or nothing.
  std::string problem();

 private:
  struct Track {
    std::atomic<GstAppSink*> sink = nullptr;
    StreamTime stream_time;
    std::deque<CodedFrame> frames;

    bool pull(GstClockTime timeout);
    bool has_ended() const { return !sink || gst_app_sink_is_eos(sink); }
  };

  void add_sound_sink(GstPad* pad);
  bool read_picture();
  void give_time(CodedFrame& picture);
  void take_sound(Gop& gop);

  const Recording& recording_;
  OwnPipeline pipeline_;
  Track video_;
  Track sound_;
  FrameTimer timer_;
  LocalClock local_clock_;
  Record record_;
  // The end of the latest picture that has been read.
  std::int64_t position_ = 0;
  // A seek ends up before its target, so the same target must not be tried twice.
  std::int64_t sought_ = 0;
  bool has_ended_ = false;
  bool is_sound_missing_ = false;
};

}  // namespace cammeta::dump
