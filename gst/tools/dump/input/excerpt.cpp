// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/input/excerpt.h"

#include <algorithm>
#include <functional>
#include <string_view>

#include "input/element_choice.h"
#include "support/pad_probe.h"

namespace cammeta::dump {
namespace {

constexpr GstClockTime end_length = 2 * GST_SECOND;
// Frames that are shown before the stop may be stored after it, or wait in a parser.
constexpr GstClockTime stop_margin = GST_SECOND;
// tsdemux does not seek to a key frame, and a parser passes on nothing before one.
constexpr GstClockTime transport_stream_lead = 10 * GST_SECOND;

// These hold a group of pictures at a camera's usual bit rates.
constexpr guint64 first_bytes = 2 << 20;
constexpr guint64 last_bytes = 8 << 20;

constexpr unsigned blocks_buffers =
    GST_PAD_PROBE_TYPE_BLOCK | GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_PUSH;

// Goes by the DTS where there is one, since that never steps back.
GstClockTime stream_time_of(GstPad* pad, GstBuffer* frame) {
  const EventPtr event(gst_pad_get_sticky_event(pad, GST_EVENT_SEGMENT, 0));
  if (!event) return GST_CLOCK_TIME_NONE;
  const GstSegment* segment = nullptr;
  gst_event_parse_segment(event.get(), &segment);
  const GstClockTime time = GST_BUFFER_DTS_OR_PTS(frame);
  if (segment->format != GST_FORMAT_TIME || !GST_CLOCK_TIME_IS_VALID(time)) {
    return GST_CLOCK_TIME_NONE;
  }
  guint64 stream_time = 0;
  const int sign = gst_segment_to_stream_time_full(segment, GST_FORMAT_TIME, time, &stream_time);
  return sign > 0 ? stream_time : 0;
}

}  // namespace

void ExcerptSeeker::watch_track(GstPad* pad, const GstCaps* container) {
  if (excerpt_.kind == Excerpt::Kind::whole || ++tracks_ > 1) return;
  const std::string_view type = media_type_of(container);
  if (type == "video/mpegts") lead_ = transport_stream_lead;
  // mpegpsdemux would seek into the middle of a frame.
  if (type != "video/mpeg") {
    add_probe(pad, blocks_buffers, std::bind_front(&ExcerptSeeker::before_frame, this));
  }
  add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, [this](GstPad* probed, GstPadProbeInfo* info) {
    return on_frame(probed, GST_PAD_PROBE_INFO_BUFFER(info));
  });
}

void ExcerptSeeker::watch_bytes(GstPad* pad, guint64 file_size) {
  if (excerpt_.kind != Excerpt::Kind::ends || file_size < 2 * first_bytes + last_bytes) return;
  add_probe(pad, blocks_buffers, [this, file_size](GstPad* probed, GstPadProbeInfo* info) {
    if (GST_PAD_PROBE_INFO_BUFFER(info)->offset < first_bytes) return GST_PAD_PROBE_PASS;
    return block_and_seek(probed, info->id, GST_FORMAT_BYTES, file_size - last_bytes);
  });
}

GstPadProbeReturn ExcerptSeeker::before_frame(GstPad* pad, GstPadProbeInfo* info) {
  if (has_asked_to_seek_) return GST_PAD_PROBE_OK;
  const GstClockTime now = stream_time_of(pad, GST_PAD_PROBE_INFO_BUFFER(info));
  if (!GST_CLOCK_TIME_IS_VALID(now)) return GST_PAD_PROBE_PASS;
  if (!GST_CLOCK_TIME_IS_VALID(first_time_)) first_time_ = now;
  if (excerpt_.kind == Excerpt::Kind::ends && now <= first_time_ + end_length) {
    passed_until_ = now;
    return GST_PAD_PROBE_PASS;
  }
  const GstClockTime target = seek_target(pad, now);
  if (tracks_ > 1 || target <= now) {
    passed_until_ = GST_CLOCK_TIME_NONE;
    return GST_PAD_PROBE_REMOVE;
  }
  return block_and_seek(pad, info->id, GST_FORMAT_TIME, target);
}

GstClockTime ExcerptSeeker::seek_target(GstPad* pad, GstClockTime now) const {
  if (excerpt_.kind == Excerpt::Kind::range)
    return excerpt_.start - std::min(excerpt_.start, lead_);
  gint64 duration = 0;
  if (!gst_pad_query_duration(pad, GST_FORMAT_TIME, &duration)) return now;
  return duration > static_cast<gint64>(end_length) ? duration - end_length : now;
}

GstPadProbeReturn ExcerptSeeker::on_frame(GstPad* pad, GstBuffer* frame) {
  const GstClockTime now = stream_time_of(pad, frame);
  if (!GST_CLOCK_TIME_IS_VALID(now) || tracks_ > 1) return GST_PAD_PROBE_OK;
  // The key frame that the seek found may be one that has been read.
  if (has_asked_to_seek_ && GST_CLOCK_TIME_IS_VALID(passed_until_) && now <= passed_until_) {
    return GST_PAD_PROBE_DROP;
  }
  if (excerpt_.kind == Excerpt::Kind::range && now > stop_margin &&
      now - stop_margin > excerpt_.stop) {
    graph_.end();
    return GST_PAD_PROBE_DROP;
  }
  return GST_PAD_PROBE_OK;
}

// If the seek is refused, removing the probe lets the stream go on where it was.
GstPadProbeReturn ExcerptSeeker::block_and_seek(GstPad* pad, gulong probe, GstFormat format,
                                                guint64 position) {
  if (has_asked_to_seek_.exchange(true)) return GST_PAD_PROBE_OK;
  graph_.call_soon([=] {
    const auto flags = static_cast<GstSeekFlags>(GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_KEY_UNIT |
                                                 GST_SEEK_FLAG_SNAP_BEFORE);
    gst_pad_send_event(pad,
                       gst_event_new_seek(1.0, format, flags, GST_SEEK_TYPE_SET,
                                          static_cast<gint64>(position), GST_SEEK_TYPE_NONE, 0));
    gst_pad_remove_probe(pad, probe);
  });
  return GST_PAD_PROBE_OK;
}

}  // namespace cammeta::dump
