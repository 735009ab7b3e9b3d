// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/framing/video_caps.h"

#include <gst/pbutils/codec-utils.h>

#include "support/owners.h"

namespace cammeta {

void describe_h263(const h263::Header& header, GstCaps* caps) {
  gst_caps_set_simple(caps, "variant", G_TYPE_STRING, "itu", "h263version", G_TYPE_STRING,
                      header.is_plus ? "h263p" : "h263", "parsed", G_TYPE_BOOLEAN, TRUE, nullptr);
  if (header.size.width > 0 && header.size.height > 0) {
    gst_caps_set_simple(caps, "width", G_TYPE_INT, header.size.width, "height", G_TYPE_INT,
                        header.size.height, nullptr);
  }
}

void describe_mpeg4(const mpeg4::HeaderReader& headers, GstCaps* caps) {
  gst_caps_set_simple(caps, "mpegversion", G_TYPE_INT, 4, "systemstream", G_TYPE_BOOLEAN, FALSE,
                      nullptr);
  const auto& layer = headers.layer();
  if (!layer) return;
  const Bytes configuration = headers.configuration();
  const BufferPtr data(gst_buffer_new_memdup(configuration.data(), configuration.size()));
  gst_caps_set_simple(caps, "codec_data", GST_TYPE_BUFFER, data.get(), "pixel-aspect-ratio",
                      GST_TYPE_FRACTION, layer->pixel_width, layer->pixel_height, nullptr);
  if (layer->width > 0 && layer->height > 0) {
    gst_caps_set_simple(caps, "width", G_TYPE_INT, layer->width, "height", G_TYPE_INT,
                        layer->height, nullptr);
  }
  if (layer->ticks_per_frame > 0) {
    gst_caps_set_simple(caps, "framerate", GST_TYPE_FRACTION, layer->ticks_per_second,
                        layer->ticks_per_frame, nullptr);
  }
  if (const auto profile_and_level = headers.profile_and_level()) {
    gst_codec_utils_mpeg4video_caps_set_level_and_profile(caps, &*profile_and_level, 1);
  }
}

}  // namespace cammeta
