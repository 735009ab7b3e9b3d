// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/content/content_finder.h"

#include <algorithm>
#include <atomic>
#include <cstring>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "input/element_choice.h"
#include "support/element.h"
#include "support/notices.h"

namespace cammeta {
namespace {

GST_DEBUG_CATEGORY(finder_debug);
#define GST_CAT_DEFAULT finder_debug

// A run of padding is passed on up to this length, and whole buffers of it are dropped after that.
constexpr std::size_t longest_run = 4096;
constexpr gsize avi_piece_size = 1024;

// A disk pads a file with zeros, and erased flash memory with ones.
bool is_padding(Bytes bytes) {
  return !bytes.empty() && (bytes[0] == 0x00 || bytes[0] == 0xFF) &&
         std::memcmp(bytes.data(), bytes.data() + 1, bytes.size() - 1) == 0;
}

class ContentFinder : public ElementState<> {
 public:
  static constexpr const char* type_name = "GstCamMetaContentFinder";

  static ElementDescription describe() {
    return {.name = "cammetacontentfinder",
            .long_name = "Content finder",
            .classification = "Generic",
            .description = "Recognizes a camera's byte stream, and removes what is not part of it",
            .debug_category = &finder_debug,
            .pads = {{"sink", GST_PAD_SINK, GST_PAD_ALWAYS, "ANY"},
                     {"src", GST_PAD_SRC, GST_PAD_ALWAYS, "ANY"}}};
  }

  explicit ContentFinder(GstElement* element) : ElementState(element), source_(add_pad("src")) {
    GstPad* sink = add_pad("sink");
    gst_pad_set_chain_function(sink, pad_function<&ContentFinder::chain>);
    gst_pad_set_event_function(sink, pad_function<&ContentFinder::sink_event>);
    gst_pad_set_event_function(source_, pad_function<&ContentFinder::source_event>);
    gst_pad_use_fixed_caps(source_);
  }

  void configure(ContentHandler link, const GstCaps* assumed) {
    link_ = std::move(link);
    recognizer_.emplace(assumed);
  }

 private:
  GstFlowReturn chain(GstBuffer* buffer) {
    BufferPtr input(buffer);
    if (recognizer_) {
      const bool is_known = recognizer_->add(BufferMap(buffer).bytes());
      return is_known ? start(buffer->pts, buffer->dts) : GST_FLOW_OK;
    }
    if (!is_readable_) return GST_FLOW_EOS;
    if (is_elementary_ && is_surplus_padding(buffer)) return GST_FLOW_OK;
    if (offset_ > 0 && GST_BUFFER_OFFSET_IS_VALID(buffer)) {
      input.reset(gst_buffer_make_writable(input.release()));
      input->offset -= std::min<guint64>(offset_, input->offset);
      input->offset_end = GST_BUFFER_OFFSET_NONE;
    }
    return push(std::move(input));
  }

  // Has the source pad linked, and pushes what was held back.
  GstFlowReturn start(GstClockTime pts, GstClockTime dts) {
    const Content content = std::move(recognizer_->content());
    const Bytes bytes = recognizer_->head();
    BufferPtr head(content.caps ? gst_buffer_new_memdup(bytes.data(), bytes.size()) : nullptr);
    recognizer_.reset();
    GST_INFO_OBJECT(element(), "found %" GST_PTR_FORMAT " at byte %" G_GUINT64_FORMAT "%s %s",
                    content.caps.get(), content.offset,
                    content.starts_late ? ", starting late" : "", content.problem.c_str());

    is_readable_ = content.caps != nullptr;
    is_elementary_ = content.is_elementary();
    is_avi_ = is_readable_ && media_type_of(content.caps.get()) == "video/x-msvideo";
    offset_ = content.offset;
    if (is_readable_) gst_pad_push_event(source_, gst_event_new_caps(content.caps.get()));
    link_(source_, content);
    if (!is_readable_) return GST_FLOW_EOS;

    for (EventPtr& event : std::exchange(held_events_, {})) {
      gst_pad_push_event(source_, event.release());
    }
    head->pts = pts;
    head->dts = dts;
    head->offset = 0;
    GST_BUFFER_FLAG_SET(head.get(), GST_BUFFER_FLAG_DISCONT);
    return push(std::move(head));
  }

  GstFlowReturn push(BufferPtr buffer) {
    if (!is_avi_) return gst_pad_push(source_, buffer.release());
    // avidemux takes one step through a file's headers for each buffer, and so would never get to
    // the frames of a file that comes in a few large ones.
    const gsize size = gst_buffer_get_size(buffer.get());
    GstFlowReturn flow = GST_FLOW_OK;
    for (gsize at = 0; at < size && flow == GST_FLOW_OK; at += avi_piece_size) {
      const auto copy = at == 0 ? GST_BUFFER_COPY_ALL : GST_BUFFER_COPY_MEMORY;
      flow = gst_pad_push(source_, gst_buffer_copy_region(buffer.get(), copy, at,
                                                          std::min(avi_piece_size, size - at)));
    }
    return flow;
  }

  bool is_surplus_padding(GstBuffer* buffer) {
    const BufferMap map(buffer);
    if (is_padding(map.bytes())) {
      const bool is_surplus = run_ >= longest_run;
      run_ += map.bytes().size();
      if (is_surplus) GST_LOG_OBJECT(element(), "dropping padding: %" GST_PTR_FORMAT, buffer);
      return is_surplus;
    }
    if (std::exchange(run_, 0) >= longest_run && hole_limit_.admit()) {
      Notices(element(), finder_debug)
          .warn(GST_STREAM_ERROR_DECODE,
                "There is a long blank stretch inside the stream, where pictures may be missing.");
    }
    return false;
  }

  gboolean sink_event(GstPad* pad, GstEvent* event) {
    EventPtr owned(event);
    const GstEventType type = GST_EVENT_TYPE(event);
    // What a server calls its stream is often wrong.
    if (type == GST_EVENT_CAPS) return TRUE;
    if (type == GST_EVENT_FLUSH_STOP) run_ = 0;
    if (recognizer_ && type == GST_EVENT_EOS) {
      recognizer_->finish();
      if (const GstFlowReturn flow = start(GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE);
          flow == GST_FLOW_NOT_NEGOTIATED) {
        GST_ELEMENT_FLOW_ERROR(element(), flow);
      }
    } else if (recognizer_ && GST_EVENT_IS_STICKY(event) && type != GST_EVENT_STREAM_START) {
      held_events_.push_back(std::move(owned));
      return TRUE;
    }
    if (type == GST_EVENT_EOS && !is_readable_) return TRUE;
    return gst_pad_event_default(pad, GST_OBJECT(element()), owned.release());
  }

  // A demuxer would seek to the wrong place when bytes have been left out ahead of its file.
  gboolean source_event(GstPad* pad, GstEvent* event) {
    EventPtr owned(event);
    if (GST_EVENT_TYPE(event) == GST_EVENT_SEEK && offset_ > 0 && !is_elementary_) return FALSE;
    return gst_pad_event_default(pad, GST_OBJECT(element()), owned.release());
  }

  GstPad* source_;
  ContentHandler link_;
  // Empty once the content is known.
  std::optional<ContentRecognizer> recognizer_;
  // These must follow the caps.
  std::vector<EventPtr> held_events_;
  bool is_readable_ = false;
  bool is_avi_ = false;
  std::atomic<bool> is_elementary_ = false;
  std::atomic<guint64> offset_ = 0;
  // How many bytes of padding have come in a row.
  std::size_t run_ = 0;
  RateLimit hole_limit_;
};

}  // namespace

GstElement* new_content_finder(ContentHandler link, const GstCaps* assumed) {
  GstElement* element = GST_ELEMENT(g_object_new(element_type<ContentFinder>(), nullptr));
  state_of<ContentFinder>(element).configure(std::move(link), assumed);
  return element;
}

}  // namespace cammeta

#undef GST_CAT_DEFAULT
