// SPDX-License-Identifier: LGPL-2.1-or-later
// A small painted part of the overlay.
#pragma once

#include <cairo.h>
#include <gst/video/video.h>

#include <functional>
#include <span>
#include <vector>

#include "elements/overlay/style.h"
#include "meta/geometry/window_geometry.h"
#include "support/owners.h"

namespace cammeta::overlay {

// A patch in the layout of one plane: each sample becomes `add + sample * keep / 255`.
struct PlaneLayer {
  Area samples;
  ByteVector keep;
  ByteVector add;
};

// An area of one colour, which replaces what is under it. A colour that is not opaque must be
// black.
struct Fill {
  Area area;
  Colour colour;
};

struct Patch {
  // `paint` draws in the picture's coordinates. The area must not be empty.
  Patch(const Area& where, const std::function<void(cairo_t*)>& paint);
  // Much cheaper than Cairo, which counts for the boxes of a moving crowd.
  Patch(const Area& where, std::span<const Fill> fills);
  // The pixels of `original`, with their top left corner at x, y.
  Patch(const Patch& original, int x, int y);

  Area area;
  // Cairo's premultiplied ARGB.
  BufferPtr pixels;
  // Made by compose() when it first meets the patch.
  MiniObjectPtr<GstVideoOverlayRectangle> rectangle;
  // Filled in by the blender when it first meets the patch.
  std::vector<PlaneLayer> layers;
};

using Drawing = std::vector<Patch>;

// The patches above those of `below`, which may be null. There must be at least one.
MiniObjectPtr<GstVideoOverlayComposition> compose(std::span<Patch* const> patches,
                                                  GstVideoOverlayComposition* below = nullptr);

}  // namespace cammeta::overlay
