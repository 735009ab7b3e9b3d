// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/pipeline/tap.h"

#include <utility>

#include "meta/meta.h"
#include "support/pad_probe.h"
#include "support/stream_time.h"

namespace cammeta::dump {
namespace {

class Tap {
 public:
  Tap(GstPad* pad, TapHandler handler, std::function<void()> on_end)
      : handler_(std::move(handler)), on_end_(std::move(on_end)) {
    gst_segment_init(&segment_, GST_FORMAT_UNDEFINED);
    if (const EventPtr sent{gst_pad_get_sticky_event(pad, GST_EVENT_SEGMENT, 0)}) see(sent.get());
  }

  GstPadProbeReturn operator()(GstPad* /*pad*/, GstPadProbeInfo* info) {
    if ((info->type & GST_PAD_PROBE_TYPE_BUFFER) != 0) {
      GstBuffer* buffer = GST_PAD_PROBE_INFO_BUFFER(info);
      see(buffer);
      info->data = buffer;
    } else if ((info->type & GST_PAD_PROBE_TYPE_BUFFER_LIST) != 0) {
      info->data = gst_buffer_list_make_writable(GST_PAD_PROBE_INFO_BUFFER_LIST(info));
      const auto see_each = [](GstBuffer** buffer, guint /*index*/, gpointer self) -> gboolean {
        static_cast<Tap*>(self)->see(*buffer);
        return TRUE;
      };
      gst_buffer_list_foreach(GST_PAD_PROBE_INFO_BUFFER_LIST(info), see_each, this);
    } else {
      see(GST_PAD_PROBE_INFO_EVENT(info));
    }
    return GST_PAD_PROBE_OK;
  }

 private:
  void see(GstBuffer*& buffer) const {
    const GstStructure* record = find_meta(buffer);
    if (!record) return;
    handler_(buffer, {.record = record, .stream_time = stream_time_of(buffer)});
  }

  void see(GstEvent* event) {
    if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) gst_event_copy_segment(event, &segment_);
    if (GST_EVENT_TYPE(event) == GST_EVENT_EOS && on_end_) on_end_();
  }

  GstClockTime stream_time_of(GstBuffer* buffer) const {
    const GstClockTime time = stated_time(buffer);
    if (segment_.format != GST_FORMAT_TIME || !GST_CLOCK_TIME_IS_VALID(time)) {
      return GST_CLOCK_TIME_NONE;
    }
    // After a seek, the frames from the key frame to the target lie outside the segment.
    guint64 stream_time = 0;
    const int sign =
        gst_segment_to_stream_time_full(&segment_, GST_FORMAT_TIME, time, &stream_time);
    return sign > 0 ? stream_time : GST_CLOCK_TIME_NONE;
  }

  TapHandler handler_;
  std::function<void()> on_end_;
  GstSegment segment_;
};

}  // namespace

void add_tap(GstPad* pad, TapHandler handler, std::function<void()> on_end) {
  add_probe(pad, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM,
            Tap(pad, std::move(handler), std::move(on_end)));
}

}  // namespace cammeta::dump
