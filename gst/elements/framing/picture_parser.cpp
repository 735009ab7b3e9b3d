// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/framing/picture_parser.h"

#include <utility>

#include "support/stream_time.h"

namespace cammeta {
namespace {

// If the pictures since a key frame take more than this, they go downstream, which clips them.
constexpr std::size_t most_bytes_held = std::size_t{32} << 20;
// Each change of the latency makes the pipeline reconfigure its sinks, so it grows in steps.
constexpr GstClockTime latency_step = 10 * GST_MSECOND;

bool is_key_frame(const GstBuffer* buffer) {
  return !GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT);
}

}  // namespace

void PictureParser::set_up_class(GstBaseParseClass* klass) {
  klass->start = virtual_function<&PictureParser::start>;
  klass->stop = virtual_function<&PictureParser::stop>;
  klass->set_sink_caps = virtual_function<&PictureParser::set_sink_caps>;
  klass->sink_event = virtual_function<&PictureParser::sink_event>;
  klass->src_event = virtual_function<&PictureParser::source_event>;
  klass->handle_frame = virtual_function<&PictureParser::handle_frame>;
  klass->pre_push_frame = virtual_function<&PictureParser::pre_push_frame>;
}

PictureParser::PictureParser(GstElement* element, GstDebugCategory* category,
                             GstClockTime longest_step)
    : ElementState(element),
      notices_(element, category),
      longest_step_(longest_step),
      timer_(longest_step) {
  const auto on_event = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer self) {
    GstEvent* event = gst_pad_probe_info_get_event(info);
    if (GST_EVENT_IS_SERIALIZED(event)) {
      static_cast<PictureParser*>(self)->follow_source_event(event);
    }
    return GST_PAD_PROBE_OK;
  };
  gst_pad_add_probe(GST_BASE_PARSE_SRC_PAD(instance()),
                    static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM |
                                                 GST_PAD_PROBE_TYPE_EVENT_FLUSH),
                    on_event, this, nullptr);
}

gboolean PictureParser::start() {
  // GstBaseParse forgets these two settings when it stops.
  gst_base_parse_set_pts_interpolation(instance(), FALSE);
  gst_base_parse_set_infer_ts(instance(), FALSE);
  timer_ = PictureTimer(longest_step_);
  caps_are_stale_ = true;
  upstream_has_time_ = false;
  is_before_target_ = false;
  latency_ = 0;
  declare_latency(assumed_frame_duration);
  on_start();
  return TRUE;
}

gboolean PictureParser::stop() {
  held_.clear();
  on_stop();
  return TRUE;
}

gboolean PictureParser::set_sink_caps(GstCaps* caps) {
  caps_are_stale_ = true;
  on_sink_caps(caps);
  return TRUE;
}

gboolean PictureParser::sink_event(GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_STREAM_START) {
    // GstBaseParse would send the last picture, whose end it has not seen, as the next stream's
    // first.
    gst_base_parse_drain(instance());
  } else if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) {
    const GstSegment* segment = nullptr;
    gst_event_parse_segment(event, &segment);
    upstream_has_time_ = segment->format == GST_FORMAT_TIME;
  }
  return parent_class()->sink_event(instance(), event);
}

// Unless a seek is accurate, GstBaseParse works out an offset from the bit rate so far. In PAUSED
// that is the rate of one key frame, which gives an offset far too large, and wrong times wherever
// it lands. An accurate seek reads on from the last key frame that it knows.
gboolean PictureParser::source_event(GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEEK && !upstream_has_time_) {
    gdouble rate = 1;
    GstFormat format = GST_FORMAT_UNDEFINED;
    GstSeekFlags flags = GST_SEEK_FLAG_NONE;
    GstSeekType start_type = GST_SEEK_TYPE_NONE;
    GstSeekType stop_type = GST_SEEK_TYPE_NONE;
    gint64 from = 0;
    gint64 to = 0;
    gst_event_parse_seek(event, &rate, &format, &flags, &start_type, &from, &stop_type, &to);
    seek_wants_key_unit_ = (flags & GST_SEEK_FLAG_KEY_UNIT) != 0;
    if (format == GST_FORMAT_TIME && rate > 0) {
      CAMMETA_DEBUG(notices_, "reading on to %" GST_TIME_FORMAT " for a seek", GST_TIME_ARGS(from));
      const EventPtr asked(event);
      event = gst_event_new_seek(rate, format,
                                 static_cast<GstSeekFlags>(flags | GST_SEEK_FLAG_ACCURATE),
                                 start_type, from, stop_type, to);
      gst_event_set_seqnum(event, gst_event_get_seqnum(asked.get()));
    }
  }
  return parent_class()->src_event(instance(), event);
}

void PictureParser::follow_source_event(GstEvent* event) {
  on_source_event(event);
  if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP) {
    timer_ = PictureTimer(longest_step_);
    caps_are_stale_ = true;
    is_before_target_ = false;
    on_flush();
  } else if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) {
    const GstSegment* segment = nullptr;
    gst_event_parse_segment(event, &segment);
    is_before_target_ = !upstream_has_time_ && segment->rate > 0 && segment->start > 0;
    segment_seqnum_ = gst_event_get_seqnum(event);
    held_.clear();
    held_bytes_ = 0;
  }
}

GstFlowReturn PictureParser::handle_frame(GstBaseParseFrame* frame, gint* skip) {
  const auto size = read_picture(frame, *skip);
  return size ? gst_base_parse_finish_frame(instance(), frame, static_cast<gint>(*size))
              : GST_FLOW_OK;
}

void PictureParser::stamp(GstBuffer* buffer, bool is_key, const PictureTimer::Picture& picture) {
  if (is_key) {
    GST_BUFFER_FLAG_UNSET(buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  } else {
    GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  }
  // GstBaseParse marks every picture after a seek as a discontinuity until one has been pushed.
  if (is_before_target_) GST_BUFFER_FLAG_UNSET(buffer, GST_BUFFER_FLAG_DISCONT);
  timer_.stamp(buffer, picture, instance()->segment);
  CAMMETA_LOG(notices_, "%s picture at %" GST_TIME_FORMAT, is_key ? "key" : "predicted",
              GST_TIME_ARGS(buffer->pts));
  declare_latency(timer_.picture_interval());
}

// A picture ends where the next begins, so each goes out one interval late.
void PictureParser::declare_latency(GstClockTime latency) {
  if (latency <= latency_) return;
  latency_ = (latency + latency_step - 1) / latency_step * latency_step;
  CAMMETA_DEBUG(notices_, "the latency is now %" GST_TIME_FORMAT, GST_TIME_ARGS(latency_));
  gst_base_parse_set_latency(instance(), latency_, latency_);
}

// Only by now has the picture's segment gone out.
GstFlowReturn PictureParser::pre_push_frame(GstBaseParseFrame* frame) {
  timer_.stamp_again(frame->buffer);
  if (is_before_target_) {
    if (hold_if_before_target(frame->buffer)) return GST_BASE_PARSE_FLOW_DROPPED;
    if (const GstFlowReturn flow = resume_at_key_frame(frame->buffer); flow != GST_FLOW_OK) {
      return flow;
    }
  }
  frame->buffer = finish_picture(BufferPtr(frame->buffer), old_header_).release();
  return GST_FLOW_OK;
}

// A seek may read through an hour of video. Only the last GOP of that needs to be decoded.
bool PictureParser::hold_if_before_target(GstBuffer* picture) {
  const GstClockTime target = instance()->segment.start;
  if (is_key_frame(picture) && picture->pts <= target) {
    held_.clear();
    held_bytes_ = 0;
  }
  if (picture->pts + picture->duration > target || held_bytes_ > most_bytes_held) return false;
  held_.push_back({BufferPtr(gst_buffer_copy(picture)), old_header_});
  held_bytes_ += gst_buffer_get_size(picture);
  return true;
}

GstFlowReturn PictureParser::resume_at_key_frame(GstBuffer* target_picture) {
  std::vector<HeldPicture> pictures = std::exchange(held_, {});
  GstBuffer* first = pictures.empty() ? target_picture : pictures.front().buffer.get();
  GST_BUFFER_FLAG_SET(first, GST_BUFFER_FLAG_DISCONT);
  CAMMETA_DEBUG(notices_, "going on from %" GST_TIME_FORMAT, GST_TIME_ARGS(first->pts));

  GstPad* pad = GST_BASE_PARSE_SRC_PAD(instance());
  if (seek_wants_key_unit_ && first->pts < instance()->segment.start) {
    // GstBaseParse does not move a segment's start to a key frame. No picture has gone out in its
    // segment yet, so this one takes its place.
    GstSegment segment = instance()->segment;
    segment.start = segment.time = segment.position = first->pts;
    GstEvent* event = gst_event_new_segment(&segment);
    gst_event_set_seqnum(event, segment_seqnum_);
    gst_pad_push_event(pad, event);
  }
  is_before_target_ = false;

  for (HeldPicture& picture : pictures) {
    const GstFlowReturn flow =
        gst_pad_push(pad, finish_picture(std::move(picture.buffer), picture.old_header).release());
    if (flow != GST_FLOW_OK) return flow;
  }
  return GST_FLOW_OK;
}

CapsPtr PictureParser::caps_after_upstream(const char* media_type) const {
  CapsPtr caps(gst_caps_new_empty_simple(media_type));
  const CapsPtr upstream(gst_pad_get_current_caps(GST_BASE_PARSE_SINK_PAD(instance())));
  if (!upstream) return caps;
  for (const char* name : {"width", "height", "framerate", "pixel-aspect-ratio", "colorimetry"}) {
    if (const GValue* value =
            gst_structure_get_value(gst_caps_get_structure(upstream.get(), 0), name)) {
      gst_caps_set_value(caps.get(), name, value);
    }
  }
  return caps;
}

GstClockTime PictureParser::set_source_caps(CapsPtr caps) {
  caps_are_stale_ = false;
  GstStructure* fields = gst_caps_get_structure(caps.get(), 0);
  if (!gst_structure_has_field_typed(fields, "framerate", GST_TYPE_FRACTION)) {
    gst_structure_set(fields, "framerate", GST_TYPE_FRACTION, 0, 1, nullptr);
  }
  GstPad* pad = GST_BASE_PARSE_SRC_PAD(instance());
  const CapsPtr current(gst_pad_get_current_caps(pad));
  if (!current || !gst_caps_is_equal(current.get(), caps.get())) {
    CAMMETA_DEBUG(notices_, "the stream is now %" GST_PTR_FORMAT, caps.get());
    // If downstream refuses the caps, the next push reports it.
    gst_pad_set_caps(pad, caps.get());
  }
  const GstClockTime duration = frame_duration_of(caps.get());
  timer_.set_frame_duration(duration);
  return duration;
}

}  // namespace cammeta
