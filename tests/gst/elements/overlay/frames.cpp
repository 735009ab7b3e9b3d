// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tests/gst/elements/overlay/frames.h"

#include <cstdlib>
#include <stdexcept>

#include "meta/meta.h"
#include "support/field_name.h"

namespace cammeta {
namespace {

void convert(const GstVideoInfo& from_info, GstBuffer* from, const GstVideoInfo& to_info,
             GstBuffer* to) {
  GstVideoFrame in;
  GstVideoFrame out;
  if (!gst_video_frame_map(&in, &from_info, from, GST_MAP_READ) ||
      !gst_video_frame_map(&out, &to_info, to, GST_MAP_WRITE)) {
    throw std::runtime_error("cannot map a frame");
  }
  GstVideoConverter* converter = gst_video_converter_new(
      &from_info, &to_info,
      gst_structure_new("options", GST_VIDEO_CONVERTER_OPT_DITHER_METHOD,
                        GST_TYPE_VIDEO_DITHER_METHOD, GST_VIDEO_DITHER_NONE, nullptr));
  gst_video_converter_frame(converter, &in, &out);
  gst_video_converter_free(converter);
  gst_video_frame_unmap(&out);
  gst_video_frame_unmap(&in);
}

}  // namespace

bool Rgb::is_near(const Rgb& other, int tolerance) const {
  return std::abs(red - other.red) <= tolerance && std::abs(green - other.green) <= tolerance &&
         std::abs(blue - other.blue) <= tolerance;
}

std::ostream& operator<<(std::ostream& out, const Rgb& colour) {
  return out << colour.red << '/' << colour.green << '/' << colour.blue;
}

VideoFormat::VideoFormat(int width, int height, const std::string& format)
    : caps_("video/x-raw,framerate=25/1,format=" + format + ",width=" + std::to_string(width) +
            ",height=" + std::to_string(height)) {
  if (!gst_video_info_from_caps(&info_, CapsPtr(gst_caps_from_string(caps_.c_str())).get())) {
    throw std::runtime_error("bad caps: " + caps_);
  }
}

BufferPtr VideoFormat::frame(const std::string& fields, GstClockTime pts) const {
  const VideoFormat rgbx(info_.width, info_.height, "RGBx");
  BufferPtr buffer = make_buffer(ByteVector(info_.size), pts, 40 * GST_MSECOND);
  convert(rgbx.info_, make_buffer(ByteVector(rgbx.info_.size, 128)).get(), info_, buffer.get());
  if (fields.empty()) return buffer;

  const StructurePtr parsed(gst_structure_from_string(("record," + fields).c_str(), nullptr));
  if (!parsed) throw std::runtime_error("bad fields: " + fields);
  GstStructure* meta =
      gst_custom_meta_get_structure(gst_buffer_add_custom_meta(buffer.get(), meta_name));
  for_each_field(parsed.get(),
                 [&](const Name& name, const GValue* value) { name.set(meta, value); });
  return buffer;
}

Picture::Picture(const VideoFormat& format, GstBuffer* frame)
    : width_(format.info().width), height_(format.info().height) {
  const VideoFormat rgbx(width_, height_, "RGBx");
  const BufferPtr converted = make_buffer(ByteVector(rgbx.info().size));
  convert(format.info(), frame, rgbx.info(), converted.get());
  rgbx_ = bytes_of(converted.get());
}

Rgb Picture::at(int x, int y) const {
  const std::uint8_t* pixel = &rgbx_.at((static_cast<std::size_t>(y) * width_ + x) * 4);
  return {pixel[0], pixel[1], pixel[2]};
}

Rect Picture::drawn() const {
  int left = width_;
  int top = height_;
  int right = 0;
  int bottom = 0;
  for (int y = 0; y < height_; ++y) {
    for (int x = 0; x < width_; ++x) {
      if (at(x, y).is_near(grey, 8)) continue;
      left = std::min(left, x);
      top = std::min(top, y);
      right = std::max(right, x + 1);
      bottom = y + 1;
    }
  }
  if (right == 0) return {};
  const auto number = [](int value) { return static_cast<std::uint32_t>(value); };
  return {number(left), number(top), number(right - left), number(bottom - top)};
}

}  // namespace cammeta
