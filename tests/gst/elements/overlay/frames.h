// SPDX-License-Identifier: LGPL-2.1-or-later
// Raw frames with a meta written in GStreamer's syntax, and their pixels.
#pragma once

#include <gst/video/video.h>

#include <string>

#include "tests/support/harness.h"

namespace cammeta {

struct Rgb {
  int red;
  int green;
  int blue;

  bool is_near(const Rgb& other, int tolerance) const;
  bool operator==(const Rgb&) const = default;
};

std::ostream& operator<<(std::ostream& out, const Rgb& colour);

inline constexpr Rgb grey{128, 128, 128};
inline constexpr Rgb calm_blue{0x56, 0xB4, 0xE9};
inline constexpr Rgb alert_orange{0xFF, 0x95, 0x00};

class VideoFormat {
 public:
  VideoFormat(int width, int height, const std::string& format = "RGB");

  const std::string& caps() const { return caps_; }
  const GstVideoInfo& info() const { return info_; }

  // A grey frame. `fields` are those of its meta, as in "motion=true"; with none it has no meta.
  BufferPtr frame(const std::string& fields = "", GstClockTime pts = 0) const;

 private:
  std::string caps_;
  GstVideoInfo info_;
};

// A frame of any format, as RGB.
class Picture {
 public:
  Picture(const VideoFormat& format, GstBuffer* frame);

  Rgb at(int x, int y) const;
  // The bounds of the pixels that are not grey; empty when all are.
  Rect drawn() const;
  bool is_blank() const { return drawn().width == 0; }

  bool operator==(const Picture&) const = default;

 private:
  int width_;
  int height_;
  ByteVector rgbx_;
};

}  // namespace cammeta
