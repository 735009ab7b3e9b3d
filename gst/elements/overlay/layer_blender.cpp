// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/overlay/layer_blender.h"

#include <cmath>
#include <cstring>

namespace cammeta::overlay {
namespace {

// Loops over a fixed number of samples are what compilers turn into vector code at -O2.
constexpr int block = 16;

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
  gst_video_color_range_offsets(
      info.colorimetry.range,
      gst_video_format_get_info(GST_VIDEO_INFO_IS_RGB(&info) ? GST_VIDEO_FORMAT_RGB
                                                             : GST_VIDEO_FORMAT_I420),
      offset, scale);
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

// Converts pixels to one component of the frame's format. It remembers the last result, because
// most pixels repeat their neighbour.
class ComponentConverter {
 public:
  explicit ComponentConverter(const std::array<int, 4>& weights) : weights_(weights) {}

  void convert(std::uint32_t pixel) {
    if (pixel == pixel_) return;
    pixel_ = pixel;
    const auto part = [&](int shift) { return static_cast<int>(pixel >> shift & 0xFF); };
    const int alpha = part(24);
    const int value = weights_[0] * alpha + weights_[1] * part(16) + weights_[2] * part(8) +
                      weights_[3] * part(0);
    keep = static_cast<std::uint8_t>(255 - alpha);
    // No more than alpha, or the blended sample could wrap around.
    add = static_cast<std::uint8_t>(std::clamp((value + 128) >> 8, 0, alpha));
  }

  std::uint8_t keep = 255;
  std::uint8_t add = 0;

 private:
  std::array<int, 4> weights_;
  std::uint32_t pixel_ = 0;
};

// Widened to whole blocks as far as the row allows, so that thin strips are blended as vectors too.
PlaneLayer clear_layer(const Area& samples, int row_size) {
  const int width = std::min(GST_ROUND_UP_N(samples.width(), block), row_size);
  const int left = std::min(samples.left, row_size - width);
  const std::size_t size = static_cast<std::size_t>(width) * samples.height();
  return {
      {left, samples.top, left + width, samples.bottom}, ByteVector(size, 255), ByteVector(size)};
}

template <typename Sample, typename Mix>
void blend_row(Sample* __restrict row, const std::uint8_t* __restrict keep,
               const std::uint8_t* __restrict add, int size, Mix mix) {
  for (; size >= block; size -= block, row += block, keep += block, add += block) {
    for (int i = 0; i < block; ++i) row[i] = mix(row[i], keep[i], add[i]);
  }
  for (int i = 0; i < size; ++i) row[i] = mix(row[i], keep[i], add[i]);
}

template <typename Sample, typename Mix>
void blend_layer(const PlaneLayer& layer, void* plane, std::ptrdiff_t stride, Mix mix) {
  const Area& area = layer.samples;
  for (int y = 0; y < area.height(); ++y) {
    void* row = static_cast<std::uint8_t*>(plane) + (area.top + y) * stride;
    const std::size_t start = static_cast<std::size_t>(y) * area.width();
    blend_row(static_cast<Sample*>(row) + area.left, &layer.keep[start], &layer.add[start],
              area.width(), mix);
  }
}

}  // namespace

bool LayerBlender::supports(const GstVideoFormatInfo& format) {
  constexpr unsigned other_layouts =
      GST_VIDEO_FORMAT_FLAG_COMPLEX | GST_VIDEO_FORMAT_FLAG_TILED | GST_VIDEO_FORMAT_FLAG_PALETTE;
  const bool has_words = format.depth[0] > 8 && format.pixel_stride[0] == 2 &&
                         GST_VIDEO_FORMAT_INFO_IS_LE(&format) == (G_BYTE_ORDER == G_LITTLE_ENDIAN);
  if ((format.flags & other_layouts) != 0 || (format.depth[0] != 8 && !has_words)) return false;
  for (guint i = 0; i < format.n_components; ++i) {
    if (format.depth[i] != format.depth[0] || format.pixel_stride[i] == 0 || format.w_sub[i] > 1 ||
        format.h_sub[i] > 1) {
      return false;
    }
  }
  return true;
}

LayerBlender::LayerBlender(const GstVideoInfo& info)
    : info_(info), sample_size_(info.finfo->depth[0] > 8 ? 2 : 1), weights_(weights_for(info)) {}

void LayerBlender::make_layers(Patch& patch) const {
  const GstVideoFormatInfo& format = *info_.finfo;
  const Image image = aligned_image(patch);
  const Area area = image.area.within({0, 0, info_.width, info_.height});
  patch.layers.resize(format.n_planes);

  // Backwards, so that in YUY2 and its like the wider chroma samples set the layer's size.
  for (int i = static_cast<int>(format.n_components) - 1; i >= 0; --i) {
    const guint x_shift = format.w_sub[i];
    const guint y_shift = format.h_sub[i];
    const int step = format.pixel_stride[i] / sample_size_;
    const Area samples = subsampled(area, x_shift, y_shift);
    PlaneLayer& layer = patch.layers[format.plane[i]];
    if (layer.keep.empty()) {
      layer = clear_layer({samples.left * step, samples.top, samples.right * step, samples.bottom},
                          GST_VIDEO_INFO_COMP_WIDTH(&info_, i) * step);
    }

    // Rounded up, because GStreamer gives P010's second chroma sample an offset of one byte.
    const int offset = (static_cast<int>(format.poffset[i]) + sample_size_ - 1) / sample_size_;
    const int indent = samples.left * step - layer.samples.left + offset;
    ComponentConverter converter(weights_[i]);
    for (int y = 0; y < samples.height(); ++y) {
      const std::uint32_t* upper = image.row(area.top + (y << y_shift));
      const std::uint32_t* lower = image.row(area.top + (y << y_shift) + static_cast<int>(y_shift));
      const std::size_t start = static_cast<std::size_t>(y) * layer.samples.width() + indent;
      std::uint8_t* keep = &layer.keep[start];
      std::uint8_t* add = &layer.add[start];
      for (int x = 0; x < samples.width(); ++x, keep += step, add += step) {
        converter.convert(x_shift == 0 ? upper[x]
                                       : mean(mean(upper[2 * x], upper[2 * x + 1]),
                                              mean(lower[2 * x], lower[2 * x + 1])));
        *keep = converter.keep;
        *add = converter.add;
      }
    }
  }
}

void LayerBlender::blend(Patch& patch, GstVideoFrame& frame) const {
  // Both leave a sample as it is under a clear pixel, and replace it under an opaque one.
  const auto mix_byte = [](std::uint8_t sample, std::uint8_t keep, std::uint8_t add) {
    return static_cast<std::uint8_t>((static_cast<std::uint16_t>(sample * keep + 255) >> 8) + add);
  };
  const auto mix_word = [shift = info_.finfo->shift[0], extra_bits = info_.finfo->depth[0] - 8](
                            unsigned sample, unsigned keep, unsigned add) {
    return static_cast<std::uint16_t>(((sample >> shift) * keep / 255 + (add << extra_bits))
                                      << shift);
  };

  if (patch.layers.empty()) make_layers(patch);
  for (std::size_t i = 0; i < patch.layers.size(); ++i) {
    void* plane = GST_VIDEO_FRAME_PLANE_DATA(&frame, i);
    const int stride = GST_VIDEO_FRAME_PLANE_STRIDE(&frame, i);
    if (sample_size_ == 1) {
      blend_layer<std::uint8_t>(patch.layers[i], plane, stride, mix_byte);
    } else {
      blend_layer<std::uint16_t>(patch.layers[i], plane, stride, mix_word);
    }
  }
}

}  // namespace cammeta::overlay
