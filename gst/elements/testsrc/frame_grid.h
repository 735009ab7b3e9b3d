// SPDX-License-Identifier: LGPL-2.1-or-later
// Which frame comes next, across seeks, reverse playback and changes of frame rate.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>

namespace cammeta::testsrc {

class FrameGrid {
 public:
  struct Frame {
    std::uint64_t number;
    GstClockTime start;
    GstClockTime duration;
  };

  // A rate of 0/1 gives one still picture.
  void set_rate(int numerator, int denominator);
  void seek(GstClockTime position, bool reverse);

  GstClockTime frame_duration() const;
  // Returns nothing at the end of the stream.
  std::optional<Frame> next();

 private:
  GstClockTime start_of(std::uint64_t number) const;

  int numerator_ = 0;
  int denominator_ = 1;
  // Frames lie on one grid from time 0, so that a seek finds the frames that playing does.
  GstClockTime position_ = 0;
  bool reverse_ = false;
  bool after_seek_ = true;
};

}  // namespace cammeta::testsrc
