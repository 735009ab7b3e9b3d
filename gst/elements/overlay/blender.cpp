// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/overlay/blender.h"

#include <cstring>

namespace cammeta::overlay {
namespace {

class FrameMap {
 public:
  // A buffer that is too short would make gst_video_frame_map() fail too, but noisily.
  FrameMap(const GstVideoInfo& info, GstBuffer* buffer, GstMapFlags flags)
      : mapped_(fits(info, buffer) &&
                gst_video_frame_map(
                    &frame_, &info, buffer,
                    static_cast<GstMapFlags>(flags | int{GST_VIDEO_FRAME_MAP_FLAG_NO_REF}))) {}
  ~FrameMap() {
    if (mapped_) gst_video_frame_unmap(&frame_);
  }
  FrameMap(const FrameMap&) = delete;
  FrameMap& operator=(const FrameMap&) = delete;

  explicit operator bool() const { return mapped_; }
  GstVideoFrame* get() { return &frame_; }

 private:
  static bool fits(const GstVideoInfo& info, GstBuffer* buffer) {
    const GstVideoMeta* meta = gst_buffer_get_video_meta(buffer);
    if (!meta) return gst_buffer_get_size(buffer) >= info.size;
    return meta->format == GST_VIDEO_INFO_FORMAT(&info) &&
           static_cast<int>(meta->width) >= info.width &&
           static_cast<int>(meta->height) >= info.height;
  }

  GstVideoFrame frame_;
  bool mapped_;
};

// GStreamer copies line by line, which is slower where the lines have no gaps between them.
bool copy_frame(GstVideoFrame& to, const GstVideoFrame& from) {
  for (guint plane = 0; plane < GST_VIDEO_FRAME_N_PLANES(&to); ++plane) {
    int components[GST_VIDEO_MAX_COMPONENTS];
    gst_video_format_info_component(to.info.finfo, plane, components);
    const int first = components[0];
    const int stride = GST_VIDEO_FRAME_PLANE_STRIDE(&to, plane);
    if (first >= 0 && stride == GST_VIDEO_FRAME_PLANE_STRIDE(&from, plane) &&
        stride ==
            GST_VIDEO_FRAME_COMP_WIDTH(&to, first) * GST_VIDEO_FRAME_COMP_PSTRIDE(&to, first)) {
      std::memcpy(to.data[plane], from.data[plane],
                  static_cast<std::size_t>(stride) * GST_VIDEO_FRAME_COMP_HEIGHT(&to, first));
    } else if (!gst_video_frame_copy_plane(&to, &from, plane)) {
      return false;
    }
  }
  return true;
}

}  // namespace

Blender::Blender(const GstVideoInfo& info) : info_(info) {
  if (LayerBlender::supports(*info.finfo)) layers_.emplace(info);
}

Blender::~Blender() {
  if (copies_) gst_buffer_pool_set_active(copies_.get(), FALSE);
}

// A decoder keeps its reference pictures, so most frames are shared and must be copied. The copies
// come from a pool, because fresh memory would cost a page fault for every 4 KiB.
bool Blender::unshare(BufferPtr& buffer) {
  if (gst_buffer_is_writable(buffer.get()) && gst_buffer_is_all_memory_writable(buffer.get())) {
    return true;
  }
  if (!copies_) {
    copies_.reset(gst_buffer_pool_new());
    GstStructure* config = gst_buffer_pool_get_config(copies_.get());
    gst_buffer_pool_config_set_params(config, nullptr, static_cast<guint>(info_.size), 0, 0);
    gst_buffer_pool_set_config(copies_.get(), config);
    gst_buffer_pool_set_active(copies_.get(), TRUE);
  }
  GstBuffer* acquired = nullptr;
  if (gst_buffer_pool_acquire_buffer(copies_.get(), &acquired, nullptr) != GST_FLOW_OK) {
    return false;
  }
  BufferPtr copy(acquired);
  {
    FrameMap from(info_, buffer.get(), GST_MAP_READ);
    FrameMap to(info_, copy.get(), GST_MAP_WRITE);
    if (!from || !to || !copy_frame(*to.get(), *from.get())) return false;
  }
  gst_buffer_copy_into(copy.get(), buffer.get(), GST_BUFFER_COPY_METADATA, 0,
                       static_cast<gsize>(-1));
  buffer = std::move(copy);
  return true;
}

bool Blender::blend(std::span<Patch* const> patches, BufferPtr& buffer) {
  if (!unshare(buffer)) return false;
  FrameMap frame(info_, buffer.get(), GST_MAP_READWRITE);
  if (!frame) return false;
  if (!layers_) return gst_video_overlay_composition_blend(compose(patches).get(), frame.get());
  for (Patch* patch : patches) layers_->blend(*patch, *frame.get());
  return true;
}

}  // namespace cammeta::overlay
