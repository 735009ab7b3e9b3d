// SPDX-License-Identifier: LGPL-2.1-or-later
// Blends patches into frames of one format.
#pragma once

#include <gst/video/video.h>

#include <optional>
#include <span>

#include "elements/overlay/layer_blender.h"

namespace cammeta::overlay {

class Blender {
 public:
  explicit Blender(const GstVideoInfo& info);
  ~Blender();
  Blender(const Blender&) = delete;
  Blender& operator=(const Blender&) = delete;

  // Replaces the buffer with a copy if others hold its pixels. False if it cannot be mapped.
  bool blend(std::span<Patch* const> patches, BufferPtr& buffer);

 private:
  bool unshare(BufferPtr& buffer);

  GstVideoInfo info_;
  std::optional<LayerBlender> layers_;
  ObjectPtr<GstBufferPool> copies_;
};

}  // namespace cammeta::overlay
