// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/framing/h263parse.h"

#include <algorithm>
#include <string>
#include <utility>

#include "codecs/h263.h"
#include "elements/framing/frame_cutter.h"
#include "elements/framing/h263_scanner.h"
#include "elements/framing/picture_parser.h"
#include "elements/framing/video_caps.h"
#include "meta/publisher.h"
#include "record/clock.h"
#include "vendors/vendors.h"
#include "vendors/vivotek/picture_header.h"
#include "vendors/vivotek/vivotek.h"

namespace cammeta {
namespace {

GstDebugCategory* h263_parse_debug = nullptr;

constexpr GstClockTime longest_h263_step = 10 * GST_SECOND;

VendorList vendors() { return vendor_named(vivotek::vendor.name); }

class H263Parse final : public PictureParser {
 public:
  static constexpr const char* type_name = "GstVivotekH263Parse";

  static ElementDescription describe() {
    return {.name = "vivotekh263parse",
            .long_name = "Vivotek 3000-series parser",
            .classification = "Codec/Parser/Converter/Video",
            .description =
                "Frames the stream of a Vivotek 3000-series camera, reads its metadata "
                "and puts out standard H.263",
            .debug_category = &h263_parse_debug,
            .pads = {{"sink", GST_PAD_SINK, GST_PAD_ALWAYS, "video/x-vivotek-h263"},
                     {"src", GST_PAD_SRC, GST_PAD_ALWAYS,
                      "video/x-h263, variant=(string)itu, h263version=(string){ h263, h263p }, "
                      "parsed=(boolean)true"}},
            .properties = Settings::properties<&H263Parse::settings_>(vendors())};
  }

  explicit H263Parse(GstElement* element)
      : PictureParser(element, h263_parse_debug, longest_h263_step) {}

 private:
  void on_start() override {
    publisher_.start();
    cutter_ = FrameCutter<H263Scanner>(notices_);
    warned_about_size_ = false;
    header_ = {};
  }

  void on_stop() override { publisher_.stop(); }
  void on_flush() override { cutter_.start_frame(); }
  void on_source_event(GstEvent* event) override { publisher_.handle_event(event); }

  // After a seek, other pictures may have been read since this one, so its header is read again.
  BufferPtr finish_picture(BufferPtr picture, Bytes old_header) override {
    reader_.set_observer(&publisher_);
    reader_.read({Carrier::h263_header}, old_header);
    reader_.set_observer(nullptr);
    return publisher_.publish(std::move(picture), reader_);
  }

  std::optional<std::size_t> read_picture(GstBaseParseFrame* frame, gint& skip) override {
    const BufferMap map(frame->buffer);
    const Bytes bytes = map.bytes();
    if (const std::size_t start = h263::find_picture(bytes); start > 0) {
      // The last two bytes may be half a start code.
      const std::size_t kept = start < bytes.size() || GST_BASE_PARSE_DRAINING(instance()) ? 0 : 2;
      skip = static_cast<gint>(start - std::min(start, kept));
      CAMMETA_LOG(notices_, "skipping %d bytes in search of a picture", skip);
      return std::nullopt;
    }
    const auto size = cutter_.cut(frame, bytes);
    if (size) prepare(frame, bytes.first(*size));
    return size;
  }

  void prepare(GstBaseParseFrame* frame, Bytes picture) {
    keep_header(picture.first(std::min(picture.size(), longest_h263_header)));
    reader_.read({Carrier::h263_header}, picture);
    const Record* record = reader_.record();
    const auto standard = record ? vivotek::to_standard_h263(picture) : std::nullopt;
    const bool is_unconverted = record && !standard;
    if (is_unconverted) explain_unconverted(*record);
    const auto header =
        is_unconverted ? std::nullopt : h263::read_header(standard ? Bytes(*standard) : picture);

    if (header) follow(*header);
    if (caps_are_stale_) update_caps();
    stamp(frame->buffer, header && header->is_intra, {.time = time_of(record, header.has_value())});
    if (!standard) return;

    frame->out_buffer = gst_buffer_new_memdup(standard->data(), standard->size());
    gst_buffer_copy_into(frame->out_buffer, frame->buffer, GST_BUFFER_COPY_METADATA, 0, -1);
  }

  // A header that is cut short has no picture format, and the publisher reports it as damage.
  void explain_unconverted(const Record& record) {
    const auto format = record.get(vivotek::picture_format);
    if (!format || std::exchange(warned_about_size_, true)) return;
    const auto extended = record.get(vivotek::extended_format);
    notices_.warn(GST_STREAM_ERROR_FORMAT,
                  "The picture is not standard H.263, and cannot be converted: picture format " +
                      std::to_string(*format) +
                      (extended ? " with extended format " + std::to_string(*extended) : "") +
                      " is no size that Vivotek has defined, or is combined with a coding mode "
                      "that the 3000 series does not use. The metadata is still read.");
  }

  void follow(h263::Header header) {
    ticks_ += static_cast<std::uint8_t>(header.coding.temporal_reference -
                                        header_.coding.temporal_reference);
    // H.263+ need not repeat the size and the clock.
    if (header.is_plus && header.size.width == 0) {
      header.size = header_.size;
      header.tick = header_.tick;
    }
    caps_are_stale_ |= header.size != header_.size || header.is_plus != header_.is_plus;
    header_ = header;
  }

  // Uses the camera's clock, unless that counts whole seconds and so cannot tell pictures apart.
  std::optional<std::int64_t> time_of(const Record* record, bool has_header) const {
    if (const auto us = record ? wall_clock(*record) : std::nullopt;
        us && !record->counts_whole_seconds()) {
      // Years beyond 2262 do not fit in nanoseconds, and only the differences matter.
      constexpr std::int64_t us_per_century = us_per_second * 86400 * 36525;
      return *us % us_per_century * 1000;
    }
    return has_header ? std::optional(ticks_ * header_.tick) : std::nullopt;
  }

  void update_caps() {
    CapsPtr caps = caps_after_upstream("video/x-h263");
    describe_h263(header_, caps.get());
    publisher_.set_format(Carrier::h263_header, set_source_caps(std::move(caps)));
  }

  Settings settings_;
  FrameCutter<H263Scanner> cutter_{notices_};
  FrameReader reader_{vendors()};
  Publisher publisher_{notices_, settings_, vendors()};
  h263::Header header_;
  // The temporal reference, without its wraps.
  std::uint32_t ticks_ = 0;
  bool warned_about_size_ = false;
};

}  // namespace
}  // namespace cammeta

GST_ELEMENT_REGISTER_DEFINE(vivotekh263parse, "vivotekh263parse", GST_RANK_PRIMARY,
                            cammeta::element_type<cammeta::H263Parse>());
