#include "nvr/overlay/patch.h"

namespace cammeta::overlay {

Patch::Patch(const Area& where, const std::function<void(cairo_t*)>& paint) : area(where) {
  const int stride = area.width() * 4;
  const gsize size = static_cast<gsize>(stride) * area.height();
  auto* data = static_cast<unsigned char*>(g_malloc0(size));
  {
    const Owned<cairo_surface_t, cairo_surface_destroy> surface(cairo_image_surface_create_for_data(
        data, CAIRO_FORMAT_ARGB32, area.width(), area.height(), stride));
    const Owned<cairo_t, cairo_destroy> cairo(cairo_create(surface.get()));
    cairo_translate(cairo.get(), -area.left, -area.top);
    paint(cairo.get());
  }
  pixels.reset(gst_buffer_new_wrapped(data, size));
  gst_buffer_add_video_meta(pixels.get(), GST_VIDEO_FRAME_FLAG_NONE,
                            GST_VIDEO_OVERLAY_COMPOSITION_FORMAT_RGB, area.width(), area.height());
  rectangle.reset(gst_video_overlay_rectangle_new_raw(
      pixels.get(), area.left, area.top, area.width(), area.height(),
      GST_VIDEO_OVERLAY_FORMAT_FLAG_PREMULTIPLIED_ALPHA));
}

MiniObjectPtr<GstVideoOverlayComposition> compose(std::span<Patch* const> patches,
                                                  GstVideoOverlayComposition* below) {
  MiniObjectPtr<GstVideoOverlayComposition> composition(
      below ? gst_video_overlay_composition_copy(below)
            : gst_video_overlay_composition_new(nullptr));
  for (const Patch* patch : patches) {
    gst_video_overlay_composition_add_rectangle(composition.get(), patch->rectangle.get());
  }
  return composition;
}

}  // namespace cammeta::overlay
