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
  explicit Tap(TapHandler handler) : handler_(std::move(handler)) {
    gst_segment_init(&segment_, GST_FORMAT_UNDEFINED);
  }

  GstPadProbeReturn operator()(GstPad* /*pad*/, GstPadProbeInfo* info) {
    if (GST_IS_BUFFER(info->data)) {
      GstBuffer* buffer = GST_PAD_PROBE_INFO_BUFFER(info);
      if (const GstStructure* record = find_meta(buffer))
        handler_({record, stream_time_of(buffer)});
    } else if (GST_EVENT_TYPE(info->data) == GST_EVENT_SEGMENT) {
      gst_event_copy_segment(GST_EVENT(info->data), &segment_);
    }
    return GST_PAD_PROBE_OK;
  }

 private:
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
  GstSegment segment_;
};

}  // namespace

void add_tap(GstPad* pad, TapHandler handler) {
  add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
            Tap(std::move(handler)));
}

}  // namespace cammeta::dump
