// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/overlay/patch.h"

#include <algorithm>
#include <cstdint>

namespace cammeta::overlay {
namespace {

// Gives `paint` clear pixels for the area, with no gap between the rows.
template <typename Paint>
BufferPtr new_pixels(const Area& area, Paint paint) {
  const auto size = static_cast<gsize>(area.pixels()) * sizeof(std::uint32_t);
  auto* data = static_cast<std::uint32_t*>(g_malloc0(size));
  paint(data);
  BufferPtr pixels(gst_buffer_new_wrapped(data, size));
  gst_buffer_add_video_meta(pixels.get(), GST_VIDEO_FRAME_FLAG_NONE,
                            GST_VIDEO_OVERLAY_COMPOSITION_FORMAT_RGB, area.width(), area.height());
  return pixels;
}

}  // namespace

Patch::Patch(const Area& where, const std::function<void(cairo_t*)>& paint)
    : area(where), pixels(new_pixels(where, [&](std::uint32_t* data) {
        const Owned<cairo_surface_t, cairo_surface_destroy> surface(
            cairo_image_surface_create_for_data(reinterpret_cast<unsigned char*>(data),
                                                CAIRO_FORMAT_ARGB32, where.width(), where.height(),
                                                where.width() * 4));
        const Owned<cairo_t, cairo_destroy> cairo(cairo_create(surface.get()));
        cairo_translate(cairo.get(), -where.left, -where.top);
        paint(cairo.get());
      })) {}

Patch::Patch(const Area& where, std::span<const Fill> fills)
    : area(where), pixels(new_pixels(where, [&](std::uint32_t* data) {
        for (const Fill& fill : fills) {
          const Area part = fill.area.within(where);
          for (int y = part.top; !part.empty() && y < part.bottom; ++y) {
            const std::ptrdiff_t row = std::ptrdiff_t{y - where.top} * where.width();
            std::fill_n(data + row + (part.left - where.left), part.width(), fill.colour);
          }
        }
      })) {}

Patch::Patch(const Patch& original, int x, int y)
    : area(original.area.at(x, y)), pixels(gst_buffer_ref(original.pixels.get())) {}

MiniObjectPtr<GstVideoOverlayComposition> compose(std::span<Patch* const> patches,
                                                  GstVideoOverlayComposition* below) {
  MiniObjectPtr<GstVideoOverlayComposition> composition(
      below ? gst_video_overlay_composition_copy(below)
            : gst_video_overlay_composition_new(nullptr));
  for (Patch* patch : patches) {
    if (!patch->rectangle) {
      const Area& area = patch->area;
      patch->rectangle.reset(gst_video_overlay_rectangle_new_raw(
          patch->pixels.get(), area.left, area.top, area.width(), area.height(),
          GST_VIDEO_OVERLAY_FORMAT_FLAG_PREMULTIPLIED_ALPHA));
    }
    gst_video_overlay_composition_add_rectangle(composition.get(), patch->rectangle.get());
  }
  return composition;
}

}  // namespace cammeta::overlay
