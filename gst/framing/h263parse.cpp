#include "framing/h263parse.h"

#include "framing/base_parse_support.h"
#include "framing/frame_cutter.h"
#include "framing/h263_stream.h"
#include "framing/picture_timer.h"
#include "parse/publisher.h"
#include "record/clock.h"
#include "support/properties.h"
#include "vendors.h"
#include "vivotek/picture_header.h"
#include "vivotek/vivotek.h"

GST_DEBUG_CATEGORY_STATIC(h263_parse_debug);
#define GST_CAT_DEFAULT h263_parse_debug

namespace cammeta {
namespace {

constexpr GstClockTime longest_step = 10 * GST_SECOND;

VendorList vendors() { return vendor_named(vivotek::vendor.name); }

class H263State {
 public:
  explicit H263State(GstBaseParse* parse)
      : parse_(parse),
        notices_(GST_ELEMENT(parse), h263_parse_debug),
        cutter_(notices_),
        reader_(vendors()),
        publisher_(notices_, settings, vendors()) {}

  void start() {
    publisher_.start();
    cutter_ = FrameCutter<H263Scanner>(notices_);
    warned_about_size_ = false;
    header_ = {};
    restart();
  }

  void stop() { publisher_.stop(); }
  void set_caps() { caps_are_stale_ = true; }

  // For the events that leave the element: GstBaseParse makes its own for a file.
  void handle_event(GstEvent* event) {
    publisher_.handle_event(event);
    if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP) restart();
  }

  GstFlowReturn handle_frame(GstBaseParseFrame* frame, gint& skip) {
    const auto size = read(frame, skip);
    return size ? gst_base_parse_finish_frame(parse_, frame, static_cast<gint>(*size))
                : GST_FLOW_OK;
  }

  // Only by now has the picture's segment gone out.
  void publish(GstBaseParseFrame* frame) {
    timer_.stamp_again(frame->buffer);
    frame->buffer = publisher_.publish(BufferPtr(frame->buffer), reader_).release();
  }

  Settings settings;

 private:
  void restart() {
    cutter_.start_frame();
    timer_ = PictureTimer(longest_step);
    caps_are_stale_ = true;
  }

  std::optional<std::size_t> read(GstBaseParseFrame* frame, gint& skip) {
    const BufferMap map(frame->buffer);
    const Bytes bytes = map.bytes();
    if (const std::size_t start = find_h263_picture(bytes); start > 0) {
      // The last two bytes may be half a start code.
      const std::size_t kept = start < bytes.size() || GST_BASE_PARSE_DRAINING(parse_) ? 0 : 2;
      skip = static_cast<gint>(start - std::min(start, kept));
      GST_LOG_OBJECT(parse_, "skipping %d bytes in search of a picture", skip);
      return std::nullopt;
    }
    const auto size = cutter_.cut(frame, bytes);
    if (size) prepare(frame, bytes.first(*size));
    return size;
  }

  void prepare(GstBaseParseFrame* frame, Bytes picture) {
    reader_.read({Carrier::h263_header}, picture);
    const Record* record = reader_.record();
    const auto standard = record ? vivotek::to_standard_h263(picture) : std::nullopt;
    const auto header = standard ? header_of(*record) : read_h263_header(picture);

    if (header) follow(*header);
    if (caps_are_stale_) update_caps();
    set_key_frame(frame->buffer, header && header->is_intra);
    timer_.stamp(frame->buffer, {.time = time_of(record, header.has_value())}, parse_->segment);
    if (!standard) return;

    frame->out_buffer = gst_buffer_new_memdup(standard->data(), standard->size());
    gst_buffer_copy_into(frame->out_buffer, frame->buffer, GST_BUFFER_COPY_METADATA, 0, -1);
  }

  std::optional<H263Header> header_of(const Record& record) {
    const std::uint32_t format = record.get(vivotek::picture_format).value_or(0);
    if (format != vivotek::qcif_format && format != vivotek::cif_format &&
        !std::exchange(warned_about_size_, true)) {
      notices_.warn(GST_STREAM_ERROR_FORMAT,
                    "The picture is not standard H.263: picture format " + std::to_string(format) +
                        " is a size of Vivotek's own, which decoders will refuse or get wrong. The "
                        "metadata is still read. Set the camera to QCIF or CIF.");
    }
    return H263Header{.temporal_reference = static_cast<std::uint8_t>(
                          record.get(vivotek::temporal_reference).value_or(0)),
                      .is_intra = record.get(vivotek::frame_type) == 0U,
                      .size = vivotek_picture_size(format, record.get(vivotek::extended_format))};
  }

  void follow(H263Header header) {
    ticks_ += static_cast<std::uint8_t>(header.temporal_reference - header_.temporal_reference);
    // H.263+ need not repeat the size and the clock.
    if (header.is_plus && header.size.width == 0) {
      header.size = header_.size;
      header.tick = header_.tick;
    }
    caps_are_stale_ |= header.size != header_.size || header.is_plus != header_.is_plus;
    header_ = header;
  }

  // The camera's clock, unless it is too coarse to tell pictures apart.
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
    caps_are_stale_ = false;
    CapsPtr caps = caps_after_upstream(parse_, "video/x-h263");
    describe_h263(header_, caps.get());
    const GstClockTime duration = set_source_caps(parse_, std::move(caps));
    timer_.set_frame_duration(duration);
    publisher_.set_format(Carrier::h263_header, duration);
  }

  GstBaseParse* parse_;
  Notices notices_;
  FrameCutter<H263Scanner> cutter_;
  FrameReader reader_;
  Publisher publisher_;
  PictureTimer timer_{longest_step};
  H263Header header_;
  std::uint32_t ticks_ = 0;
  bool caps_are_stale_ = true;
  bool warned_about_size_ = false;
};

}  // namespace
}  // namespace cammeta

struct _GstVivotekH263Parse {
  GstBaseParse parent;
  cammeta::H263State* state;
};

G_DEFINE_TYPE(GstVivotekH263Parse, gst_vivotek_h263_parse, GST_TYPE_BASE_PARSE)
GST_ELEMENT_REGISTER_DEFINE(vivotekh263parse, "vivotekh263parse", GST_RANK_PRIMARY,
                            gst_vivotek_h263_parse_get_type())

namespace {

GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS("video/x-vivotek-h263"));
GstStaticPadTemplate source_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS,
    GST_STATIC_CAPS("video/x-h263, variant=(string)itu, h263version=(string){ h263, h263p }, "
                    "parsed=(boolean)true"));

cammeta::H263State& state_of(gpointer element) { return *GST_VIVOTEK_H263_PARSE(element)->state; }

GstPadProbeReturn on_source_event(GstPad* /*pad*/, GstPadProbeInfo* info, gpointer element) {
  GstEvent* event = gst_pad_probe_info_get_event(info);
  if (GST_EVENT_IS_SERIALIZED(event)) state_of(element).handle_event(event);
  return GST_PAD_PROBE_OK;
}

void set_up_object(GObjectClass* object_class) {
  object_class->finalize = [](GObject* object) {
    delete &state_of(object);
    G_OBJECT_CLASS(gst_vivotek_h263_parse_parent_class)->finalize(object);
  };
  object_class->set_property = [](GObject* object, guint id, const GValue* value,
                                  GParamSpec* spec) {
    state_of(object).settings.set(object, id, value, spec);
  };
  object_class->get_property = [](GObject* object, guint id, GValue* value, GParamSpec* spec) {
    state_of(object).settings.get(object, id, value, spec);
  };
  cammeta::Settings::install(object_class, cammeta::vendors());
}

void set_up_parser(GstBaseParseClass* parse_class) {
  parse_class->start = [](GstBaseParse* parse) -> gboolean {
    cammeta::leave_timestamps_to_subclass(parse);
    state_of(parse).start();
    return TRUE;
  };
  parse_class->stop = [](GstBaseParse* parse) -> gboolean {
    state_of(parse).stop();
    return TRUE;
  };
  parse_class->set_sink_caps = [](GstBaseParse* parse, GstCaps* /*caps*/) -> gboolean {
    state_of(parse).set_caps();
    return TRUE;
  };
  parse_class->sink_event = [](GstBaseParse* parse, GstEvent* event) {
    cammeta::drain_before_new_stream(parse, event);
    return GST_BASE_PARSE_CLASS(gst_vivotek_h263_parse_parent_class)->sink_event(parse, event);
  };
  parse_class->handle_frame = [](GstBaseParse* parse, GstBaseParseFrame* frame, gint* skip) {
    return state_of(parse).handle_frame(frame, *skip);
  };
  parse_class->pre_push_frame = [](GstBaseParse* parse, GstBaseParseFrame* frame) {
    state_of(parse).publish(frame);
    return GST_FLOW_OK;
  };
}

}  // namespace

static void gst_vivotek_h263_parse_class_init(GstVivotekH263ParseClass* self_class) {
  GST_DEBUG_CATEGORY_INIT(h263_parse_debug, "vivotekh263parse", 0, "Vivotek 3000-series parser");
  set_up_object(G_OBJECT_CLASS(self_class));
  set_up_parser(GST_BASE_PARSE_CLASS(self_class));

  GstElementClass* element_class = GST_ELEMENT_CLASS(self_class);
  gst_element_class_add_static_pad_template(element_class, &sink_template);
  gst_element_class_add_static_pad_template(element_class, &source_template);
  gst_element_class_set_static_metadata(
      element_class, "Vivotek 3000-series parser", "Codec/Parser/Converter/Video",
      "Frames the stream of a Vivotek 3000-series camera, reads its metadata and puts out "
      "standard H.263",
      cammeta::element_author);
}

static void gst_vivotek_h263_parse_init(GstVivotekH263Parse* self) {
  self->state = new cammeta::H263State(GST_BASE_PARSE(self));
  gst_pad_add_probe(GST_BASE_PARSE_SRC_PAD(self),
                    static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM |
                                                 GST_PAD_PROBE_TYPE_EVENT_FLUSH),
                    on_source_event, self, nullptr);
}
