// Blends patches into frames of one format.
#pragma once

#include <gst/video/video.h>

#include <array>
#include <span>

#include "nvr/overlay/patch.h"

namespace cammeta::overlay {

// gst_video_overlay_composition_blend() unpacks and repacks every line that a rectangle touches,
// at the picture's full width, which for an outline costs more than decoding. So formats with one
// byte a sample are blended here, and only the others are left to it.
class Blender {
 public:
  explicit Blender(const GstVideoInfo& info);
  ~Blender();
  Blender(const Blender&) = delete;
  Blender& operator=(const Blender&) = delete;

  // Replaces the buffer with a copy if others hold its pixels. False if it cannot be mapped.
  bool blend(std::span<Patch* const> patches, BufferPtr& buffer);

 private:
  // What premultiplied alpha, red, green and blue each add to a component, in 256ths.
  using Weights = std::array<int, 4>;

  void make_layers(Patch& patch) const;
  bool unshare(BufferPtr& buffer);

  GstVideoInfo info_;
  bool has_byte_samples_;
  std::array<Weights, GST_VIDEO_MAX_COMPONENTS> weights_;
  ObjectPtr<GstBufferPool> copies_;
};

}  // namespace cammeta::overlay
