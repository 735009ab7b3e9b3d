#include "nvr/overlay/blender.h"

#include <cmath>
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

bool has_byte_samples(const GstVideoFormatInfo& format) {
  constexpr unsigned other_layouts =
      GST_VIDEO_FORMAT_FLAG_COMPLEX | GST_VIDEO_FORMAT_FLAG_TILED | GST_VIDEO_FORMAT_FLAG_PALETTE;
  if ((format.flags & other_layouts) != 0) return false;
  for (guint i = 0; i < format.n_components; ++i) {
    if (format.depth[i] != 8 || format.pixel_stride[i] == 0 || format.w_sub[i] > 1 ||
        format.h_sub[i] > 1) {
      return false;
    }
  }
  return true;
}

std::array<std::array<int, 4>, GST_VIDEO_MAX_COMPONENTS> weights_for(const GstVideoInfo& info) {
  double kr = 0;
  double kb = 0;
  if (!gst_video_color_matrix_get_Kr_Kb(info.colorimetry.matrix, &kr, &kb)) {
    gst_video_color_matrix_get_Kr_Kb(GST_VIDEO_COLOR_MATRIX_BT601, &kr, &kb);
  }
  const double kg = 1 - kr - kb;
  const double yuv[3][3] = {{kr, kg, kb},
                            {-kr / (2 - 2 * kb), -kg / (2 - 2 * kb), 0.5},
                            {0.5, -kg / (2 - 2 * kr), -kb / (2 - 2 * kr)}};
  const double rgb[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  const auto& matrix = GST_VIDEO_INFO_IS_RGB(&info) ? rgb : yuv;

  int offset[GST_VIDEO_MAX_COMPONENTS];
  int scale[GST_VIDEO_MAX_COMPONENTS];
  gst_video_color_range_offsets(info.colorimetry.range, info.finfo, offset, scale);
  const auto weight = [](double value) { return static_cast<int>(std::lround(value * 256 / 255)); };

  std::array<std::array<int, 4>, GST_VIDEO_MAX_COMPONENTS> weights{};
  for (int i = 0; i < 3; ++i) {
    weights[i] = {weight(offset[i]), weight(scale[i] * matrix[i][0]),
                  weight(scale[i] * matrix[i][1]), weight(scale[i] * matrix[i][2])};
  }
  weights[GST_VIDEO_COMP_A] = {256, 0, 0, 0};
  return weights;
}

// The samples that an area of pixels touches.
Area subsampled(const Area& area, guint x_shift, guint y_shift) {
  return {area.left >> x_shift, area.top >> y_shift, GST_VIDEO_SUB_SCALE(x_shift, area.right),
          GST_VIDEO_SUB_SCALE(y_shift, area.bottom)};
}

// Premultiplied ARGB.
struct Image {
  Area area;
  std::vector<std::uint32_t> pixels;

  const std::uint32_t* row(int y) const {
    return &pixels[static_cast<std::size_t>(y - area.top) * area.width()];
  }
};

// Padded with clear pixels to whole 2x2 blocks, which every subsampling here divides.
Image aligned_image(const Patch& patch) {
  const Area& area = patch.area;
  Image image{
      {area.left & ~1, area.top & ~1, GST_ROUND_UP_2(area.right), GST_ROUND_UP_2(area.bottom)}, {}};
  image.pixels.resize(static_cast<std::size_t>(image.area.width()) * image.area.height());
  const BufferMap map(patch.pixels.get());
  const std::size_t row_size = area.width() * sizeof(std::uint32_t);
  for (int y = 0; y < area.height(); ++y) {
    const int start = (y + area.top % 2) * image.area.width() + area.left % 2;
    std::memcpy(&image.pixels[start], &map.bytes()[y * row_size], row_size);
  }
  return image;
}

std::uint32_t mean(std::uint32_t a, std::uint32_t b) {
  return (a & b) + ((a ^ b) >> 1 & 0x7F7F7F7F);
}

void blend_byte(std::uint8_t& byte, std::uint8_t keep, std::uint8_t add) {
  // Exact for a `keep` of 0 and of 255.
  const auto kept = static_cast<std::uint16_t>(byte * keep + 255);
  byte = static_cast<std::uint8_t>((kept >> 8) + add);
}

void blend_row(std::uint8_t* __restrict row, const std::uint8_t* __restrict keep,
               const std::uint8_t* __restrict add, int size) {
  // Blocks of a fixed size are what compilers turn into vector code at -O2.
  constexpr int block = 16;
  for (; size >= block; size -= block, row += block, keep += block, add += block) {
    for (int i = 0; i < block; ++i) blend_byte(row[i], keep[i], add[i]);
  }
  for (int i = 0; i < size; ++i) blend_byte(row[i], keep[i], add[i]);
}

void blend_layer(const PlaneLayer& layer, std::uint8_t* plane, std::ptrdiff_t stride) {
  const int width = layer.bytes.width();
  for (int y = 0; y < layer.bytes.height(); ++y) {
    const std::size_t start = static_cast<std::size_t>(y) * width;
    blend_row(plane + (layer.bytes.top + y) * stride + layer.bytes.left, &layer.keep[start],
              &layer.add[start], width);
  }
}

}  // namespace

Blender::Blender(const GstVideoInfo& info)
    : info_(info), has_byte_samples_(has_byte_samples(*info.finfo)), weights_(weights_for(info)) {}

Blender::~Blender() {
  if (copies_) gst_buffer_pool_set_active(copies_.get(), FALSE);
}

void Blender::make_layers(Patch& patch) const {
  const GstVideoFormatInfo& format = *info_.finfo;
  const Image image = aligned_image(patch);
  const Area area = image.area.within({0, 0, info_.width, info_.height});
  patch.layers.resize(format.n_planes);

  // Backwards, so that in YUY2 and its like the wider chroma samples set the layer's size.
  for (int i = static_cast<int>(format.n_components) - 1; i >= 0; --i) {
    const guint x_shift = format.w_sub[i];
    const guint y_shift = format.h_sub[i];
    const int step = format.pixel_stride[i];
    const Area samples = subsampled(area, x_shift, y_shift);
    PlaneLayer& layer = patch.layers[format.plane[i]];
    if (layer.keep.empty()) {
      layer.bytes = {samples.left * step, samples.top, samples.right * step, samples.bottom};
      layer.keep.assign(static_cast<std::size_t>(layer.bytes.width()) * samples.height(), 255);
      layer.add.resize(layer.keep.size());
    }

    const auto [by_alpha, by_red, by_green, by_blue] = weights_[i];
    for (int y = 0; y < samples.height(); ++y) {
      const std::uint32_t* upper = image.row(area.top + (y << y_shift));
      const std::uint32_t* lower = image.row(area.top + (y << y_shift) + static_cast<int>(y_shift));
      const std::size_t start =
          static_cast<std::size_t>(y) * layer.bytes.width() + format.poffset[i];
      std::uint8_t* keep = &layer.keep[start];
      std::uint8_t* add = &layer.add[start];
      for (int x = 0; x < samples.width(); ++x, keep += step, add += step) {
        const std::uint32_t pixel = x_shift == 0 ? upper[x]
                                                 : mean(mean(upper[2 * x], upper[2 * x + 1]),
                                                        mean(lower[2 * x], lower[2 * x + 1]));
        const auto part = [&](int shift) { return static_cast<int>(pixel >> shift & 0xFF); };
        const int alpha = part(24);
        const int value =
            by_alpha * alpha + by_red * part(16) + by_green * part(8) + by_blue * part(0);
        *keep = static_cast<std::uint8_t>(255 - alpha);
        // No more than alpha, or the sum could wrap around.
        *add = static_cast<std::uint8_t>(std::clamp((value + 128) >> 8, 0, alpha));
      }
    }
  }
}

// A decoder keeps its reference pictures, so this happens on most frames. A pool spares each copy
// the page faults of fresh memory.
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
    if (!from || !to || !gst_video_frame_copy(to.get(), from.get())) return false;
  }
  gst_buffer_copy_into(copy.get(), buffer.get(), GST_BUFFER_COPY_METADATA, 0,
                       static_cast<gsize>(-1));
  buffer = std::move(copy);
  return true;
}

bool Blender::blend(std::span<Patch* const> patches, BufferPtr& buffer) {
  if (!unshare(buffer)) return false;
  FrameMap map(info_, buffer.get(), GST_MAP_READWRITE);
  if (!map) return false;
  GstVideoFrame* frame = map.get();
  if (!has_byte_samples_) return gst_video_overlay_composition_blend(compose(patches).get(), frame);

  for (Patch* patch : patches) {
    if (patch->layers.empty()) make_layers(*patch);
    for (std::size_t plane = 0; plane < patch->layers.size(); ++plane) {
      blend_layer(patch->layers[plane],
                  static_cast<std::uint8_t*>(GST_VIDEO_FRAME_PLANE_DATA(frame, plane)),
                  GST_VIDEO_FRAME_PLANE_STRIDE(frame, plane));
    }
  }
  return true;
}

}  // namespace cammeta::overlay
