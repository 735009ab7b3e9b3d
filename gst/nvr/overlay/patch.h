// A small painted part of the overlay.
#pragma once

#include <cairo.h>
#include <gst/video/video.h>

#include <functional>
#include <vector>

#include "nvr/convert/window_geometry.h"
#include "support/owners.h"

namespace cammeta::overlay {

// A patch in the layout of one plane: each sample becomes `add + sample * keep / 255`.
struct PlaneLayer {
  Area samples;
  ByteVector keep;
  ByteVector add;
};

struct Patch {
  // `paint` draws in the picture's coordinates. The area must not be empty.
  Patch(const Area& where, const std::function<void(cairo_t*)>& paint);

  Area area;
  // Cairo's premultiplied ARGB.
  BufferPtr pixels;
  MiniObjectPtr<GstVideoOverlayRectangle> rectangle;
  // Filled in by the blender when it first meets the patch.
  std::vector<PlaneLayer> layers;
};

using Drawing = std::vector<Patch>;

// The patches above those of `below`, which may be null. There must be at least one.
MiniObjectPtr<GstVideoOverlayComposition> compose(std::span<Patch* const> patches,
                                                  GstVideoOverlayComposition* below = nullptr);

}  // namespace cammeta::overlay
