// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/content/jpeg_cutter.h"

#include <optional>

#include "support/element.h"
#include "support/notices.h"
#include "support/owners.h"
#include "support/stream_time.h"

namespace cammeta {
namespace {

GST_DEBUG_CATEGORY(cutter_debug);
#define GST_CAT_DEFAULT cutter_debug

class JpegCutter : public ElementState<> {
 public:
  static constexpr const char* type_name = "GstCamMetaJpegCutter";

  static ElementDescription describe() {
    return {.name = "cammetajpegcutter",
            .long_name = "JPEG cutter",
            .classification = "Codec/Parser/Image",
            .description = "Cuts JPEG pictures from a bare or multipart byte stream",
            .debug_category = &cutter_debug,
            .pads = {{"sink", GST_PAD_SINK, GST_PAD_ALWAYS, "ANY"},
                     {"src", GST_PAD_SRC, GST_PAD_ALWAYS, "image/jpeg"}}};
  }

  explicit JpegCutter(GstElement* element) : ElementState(element), source_(add_pad("src")) {
    GstPad* sink = add_pad("sink");
    gst_pad_set_chain_function(sink, pad_function<&JpegCutter::chain>);
    gst_pad_set_event_function(sink, pad_function<&JpegCutter::sink_event>);
    gst_pad_use_fixed_caps(source_);
  }

  void configure(JpegCut cut, bool is_multipart) {
    cut_ = cut;
    is_multipart_ = is_multipart;
    restart();
  }

  GstStateChangeReturn change_state(GstStateChange transition) {
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
      restart();
      size_.reset();
      next_time_ = 0;
    }
    return change_parent_state(transition);
  }

 private:
  void restart() {
    splitter_ = jpeg::Splitter(cut_, is_multipart_);
    needs_segment_ = true;
  }

  GstFlowReturn chain(GstBuffer* buffer) {
    const BufferPtr input(buffer);
    GstFlowReturn flow = GST_FLOW_OK;
    splitter_.add(BufferMap(buffer).bytes(), [&](Bytes picture) {
      if (flow == GST_FLOW_OK) flow = push(picture, stated_time(buffer));
    });
    return flow;
  }

  gboolean sink_event(GstPad* pad, GstEvent* event) {
    switch (GST_EVENT_TYPE(event)) {
      case GST_EVENT_CAPS:
      case GST_EVENT_SEGMENT:
        gst_event_unref(event);
        return TRUE;
      case GST_EVENT_FLUSH_STOP:
        restart();
        break;
      case GST_EVENT_EOS:
        finish();
        break;
      default:
        // A sticky event must not get ahead of the caps, which wait for the first picture.
        if (GST_EVENT_IS_STICKY(event) && GST_EVENT_TYPE(event) > GST_EVENT_SEGMENT && !size_) {
          gst_event_unref(event);
          return TRUE;
        }
    }
    return gst_pad_event_default(pad, GST_OBJECT(element()), event);
  }

  void finish() {
    if (splitter_.finish([&](Bytes head) { push(head, GST_CLOCK_TIME_NONE); })) return;
    Notices(element(), cutter_debug)
        .warn(GST_STREAM_ERROR_DECODE, cut_ == JpegCut::heads
                                           ? "It ends in the header of a picture."
                                           : "It ends in the middle of a picture.");
  }

  GstFlowReturn push(Bytes picture, GstClockTime arrival) {
    const bool is_whole = cut_ == JpegCut::pictures;
    const auto size = is_whole ? jpeg::dimensions_of(picture) : jpeg::Dimensions{};
    if (!size) {
      GST_DEBUG_OBJECT(element(), "dropping a picture that has no frame header");
      return GST_FLOW_OK;
    }
    announce(*size);

    GstBuffer* buffer = gst_buffer_new_memdup(picture.data(), picture.size());
    if (is_whole && GST_CLOCK_TIME_IS_VALID(arrival)) {
      buffer->pts = arrival;
    } else if (is_whole) {
      buffer->pts = next_time_;
      buffer->duration = assumed_frame_duration;
      next_time_ += assumed_frame_duration;
    }
    GST_LOG_OBJECT(element(), "cut %" GST_PTR_FORMAT, buffer);
    return gst_pad_push(source_, buffer);
  }

  // Sends the caps and the segment that are due before a picture of this size.
  void announce(const jpeg::Dimensions& size) {
    const bool is_whole = cut_ == JpegCut::pictures;
    if (!size_ || size_->width != size.width || size_->height != size.height) {
      size_ = size;
      const CapsPtr caps(gst_caps_new_empty_simple("image/jpeg"));
      if (is_whole) {
        gst_caps_set_simple(caps.get(), "parsed", G_TYPE_BOOLEAN, TRUE, "width", G_TYPE_INT,
                            size.width, "height", G_TYPE_INT, size.height, "framerate",
                            GST_TYPE_FRACTION, 0, 1, nullptr);
      }
      gst_pad_push_event(source_, gst_event_new_caps(caps.get()));
    }
    if (needs_segment_) {
      needs_segment_ = false;
      GstSegment segment;
      gst_segment_init(&segment, is_whole ? GST_FORMAT_TIME : GST_FORMAT_BYTES);
      gst_pad_push_event(source_, gst_event_new_segment(&segment));
    }
  }

  GstPad* source_;
  JpegCut cut_ = JpegCut::pictures;
  bool is_multipart_ = false;
  jpeg::Splitter splitter_{cut_, is_multipart_};
  // The size in the caps that were sent.
  std::optional<jpeg::Dimensions> size_;
  bool needs_segment_ = true;
  GstClockTime next_time_ = 0;
};

}  // namespace

GstElement* new_jpeg_cutter(JpegCut cut, bool is_multipart) {
  GstElement* element = GST_ELEMENT(g_object_new(element_type<JpegCutter>(), nullptr));
  state_of<JpegCutter>(element).configure(cut, is_multipart);
  return element;
}

}  // namespace cammeta

#undef GST_CAT_DEFAULT
