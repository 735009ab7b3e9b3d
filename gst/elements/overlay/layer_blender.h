// SPDX-License-Identifier: LGPL-2.1-or-later
// Blends patches in the frame's own layout. gst_video_overlay_composition_blend() unpacks and
// repacks every line that a rectangle touches at the picture's full width, which for a few outlines
// costs many times as much as decoding the picture.
#pragma once

#include <gst/video/video.h>

#include <array>

#include "elements/overlay/patch.h"

namespace cammeta::overlay {

class LayerBlender {
 public:
  // Formats in which each sample has a byte or a 16-bit word to itself.
  static bool supports(const GstVideoFormatInfo& format);

  explicit LayerBlender(const GstVideoInfo& info);

  void blend(Patch& patch, GstVideoFrame& frame) const;

 private:
  // What premultiplied alpha, red, green and blue each add to a component, in 256ths.
  using Weights = std::array<int, 4>;

  void make_layers(Patch& patch) const;

  GstVideoInfo info_;
  int sample_size_;
  std::array<Weights, GST_VIDEO_MAX_COMPONENTS> weights_;
};

}  // namespace cammeta::overlay
