// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/framing/m4vparse.h"

#include <string>
#include <utility>

#include "codecs/mpeg4.h"
#include "elements/framing/frame_cutter.h"
#include "elements/framing/picture_parser.h"
#include "elements/framing/video_caps.h"

namespace cammeta {
namespace {

GstDebugCategory* m4v_parse_debug = nullptr;

// Time-lapse streams have long steps, but a damaged time code must not stall playback for hours.
constexpr GstClockTime longest_vop_step = 60 * GST_SECOND;

class M4vParse final : public PictureParser {
 public:
  static constexpr const char* type_name = "GstCamMetaM4vParse";

  static ElementDescription describe() {
    const std::string caps = "video/mpeg, mpegversion=(int)4, systemstream=(boolean)false";
    return {.name = "cammetam4vparse",
            .long_name = "Lossless MPEG-4 video parser",
            .classification = "Codec/Parser/Video",
            .description =
                "Frames an MPEG-4 Part 2 byte stream and keeps every byte, the user data included",
            .debug_category = &m4v_parse_debug,
            .pads = {{"sink", GST_PAD_SINK, GST_PAD_ALWAYS, caps},
                     {"src", GST_PAD_SRC, GST_PAD_ALWAYS, caps + ", parsed=(boolean)true"}}};
  }

  explicit M4vParse(GstElement* element)
      : PictureParser(element, m4v_parse_debug, longest_vop_step) {
    GST_PAD_SET_ACCEPT_INTERSECT(GST_BASE_PARSE_SINK_PAD(instance()));
    GST_PAD_SET_ACCEPT_TEMPLATE(GST_BASE_PARSE_SINK_PAD(instance()));
  }

 private:
  void on_start() override {
    cutter_ = FrameCutter<mpeg4::FrameScanner>(notices_);
    headers_ = {};
  }

  void on_flush() override { cutter_.start_frame(); }

  void on_sink_caps(const GstCaps* caps) override {
    const GValue* data = gst_structure_get_value(gst_caps_get_structure(caps, 0), "codec_data");
    if (data && GST_VALUE_HOLDS_BUFFER(data)) {
      headers_.read(BufferMap(gst_value_get_buffer(data)).bytes());
    }
  }

  std::optional<std::size_t> read_picture(GstBaseParseFrame* frame, gint& /*skip*/) override {
    const BufferMap map(frame->buffer);
    const auto size = cutter_.cut(frame, map.bytes());
    if (!size) return std::nullopt;

    const auto vop = headers_.read(map.bytes().first(*size));
    if (!vop) CAMMETA_DEBUG(notices_, "%zu bytes go on with no VOP in them", *size);
    if (headers_.take_change() || caps_are_stale_) update_caps();
    stamp(frame->buffer, vop && vop->type == mpeg4::Vop::Type::intra,
          {.time = vop ? vop->time : std::nullopt,
           .is_bidirectional = vop && vop->type == mpeg4::Vop::Type::bidirectional,
           .stream_reorders = headers_.layer() && headers_.layer()->reorders});
    return size;
  }

  void update_caps() {
    CapsPtr caps = caps_after_upstream("video/mpeg");
    describe_mpeg4(headers_, caps.get());
    gst_caps_set_simple(caps.get(), "parsed", G_TYPE_BOOLEAN, TRUE, nullptr);
    set_source_caps(std::move(caps));
  }

  FrameCutter<mpeg4::FrameScanner> cutter_{notices_};
  mpeg4::HeaderReader headers_;
};

}  // namespace
}  // namespace cammeta

GST_ELEMENT_REGISTER_DEFINE(cammetam4vparse, "cammetam4vparse", GST_RANK_NONE,
                            cammeta::element_type<cammeta::M4vParse>());
