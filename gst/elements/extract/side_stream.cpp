// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/extract/side_stream.h"

#include <algorithm>
#include <utility>

#include "config.h"
#include "meta/json.h"
#include "meta/structure.h"
#include "support/offline_event.h"
#include "support/stock_elements.h"

#define GST_CAT_DEFAULT notices_.category()

namespace cammeta::extract {
namespace {

constexpr const char* onvif_media_type = "application/x-onvif-metadata";

// Once mp4mux has had some text, it takes no video until it gets more, whatever gaps come between.
// An empty buffer becomes the same empty sample that it writes between two texts anyway.
constexpr GstClockTime mp4_filler_interval = 100 * GST_MSECOND;

// Without the json feature the pad offers no text, so this is never called.
std::string json_line([[maybe_unused]] const GstStructure* first,
                      [[maybe_unused]] const GstStructure* second = nullptr) {
  std::string line;
#if HAVE_JSON
  append_json(line, first, second);
#endif
  return line + '\n';
}

std::vector<std::string> lines_of(const EventWriter::Events& events) {
  std::vector<std::string> lines;
  lines.reserve(events.size());
  for (const auto& event : events) lines.push_back(json_line(event.structure.get()));
  return lines;
}

// onvifmetadataparse drops a buffer that has no reference timestamp.
void add_reference_timestamp(GstBuffer* buffer, std::int64_t unix_us) {
  const CapsPtr reference(gst_caps_new_empty_simple("timestamp/x-unix"));
  const auto us =
      static_cast<GstClockTime>(std::clamp<std::int64_t>(unix_us, 0, G_MAXINT64 / 1000));
  gst_buffer_add_reference_timestamp_meta(buffer, reference.get(), us * GST_USECOND,
                                          GST_CLOCK_TIME_NONE);
}

}  // namespace

std::string SideStream::template_caps() {
  return std::string(HAVE_JSON ? "text/x-raw, format = (string) utf8; " : "") + onvif_media_type;
}

GstFlowReturn SideStream::take_buffer(GstBuffer* buffer, Emit emit) {
  if (!gst_pad_is_linked(pad_)) return GST_FLOW_NOT_LINKED;
  if (std::exchange(emit_, emit) != emit) {
    announced_ = {};
    event_writer_ = {};
  }
  sorter_.add_buffer(buffer);
  return send_ready();
}

void SideStream::take_event(GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_STREAM_START:
      drain();
      interrupt_events();
      restart();
      return start_stream(event);
    case GST_EVENT_CAPS: {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(event, &caps);
      sorter_.set_caps(caps);
      // Muxers want the caps of all their pads before the first buffer of any.
      if (gst_pad_is_linked(pad_) && !gst_pad_has_current_caps(pad_)) negotiate();
      return;
    }
    case GST_EVENT_SEGMENT:
      drain();
      gst_event_copy_segment(event, &segment_);
      if (segment_.format != GST_FORMAT_TIME) gst_segment_init(&segment_, GST_FORMAT_TIME);
      segment_event_.reset(gst_event_new_segment(&segment_));
      gst_event_set_seqnum(segment_event_.get(), gst_event_get_seqnum(event));
      sorter_.drain(segment_.start);
      last_span_ = {};
      onvif_clock_ = {};
      event_writer_.start_segment();
      return;
    case GST_EVENT_GAP:
      sorter_.add_gap(event);
      send_ready();
      return;
    case GST_EVENT_CUSTOM_DOWNSTREAM:
      if (!gst_event_has_name(event, offline_event_name)) return;
      drain();
      interrupt_events();
      interrupt_onvif();
      announced_.reset();
      return;
    case GST_EVENT_FLUSH_STOP:
      restart();
      break;
    case GST_EVENT_EOS:
      drain();
      interrupt_events();
      prepare();
      break;
    case GST_EVENT_SEGMENT_DONE:
    case GST_EVENT_STREAM_GROUP_DONE:
      drain();
      prepare();
      break;
    case GST_EVENT_FLUSH_START:
      break;
    default:
      return;
  }
  gst_pad_push_event(pad_, gst_event_ref(event));
}

void SideStream::start_stream(GstEvent* video_start) {
  const gchar* video_id = nullptr;
  gst_event_parse_stream_start(video_start, &video_id);
  GstEvent* start = gst_event_new_stream_start((std::string(video_id) + "/cammeta").c_str());
  gst_event_set_stream_flags(start, GST_STREAM_FLAG_SPARSE);
  if (guint group = 0; gst_event_parse_group_id(video_start, &group)) {
    gst_event_set_group_id(start, group);
  }
  gst_pad_push_event(pad_, start);
}

// The event writer keeps its state, so that an alarm that began before a seek still gets its end.
void SideStream::restart() {
  sorter_.drain(segment_.start);
  sorter_.take_ready();
  announced_ = {};
  onvif_writer_ = {};
  onvif_clock_ = {};
  event_writer_.start_segment();
}

void SideStream::stop() {
  gst_segment_init(&segment_, GST_FORMAT_TIME);
  restart();
  segment_event_.reset();
  last_span_ = {};
  last_text_.reset();
  event_writer_ = {};
  has_told_of_host_clock_ = false;
}

void SideStream::drain() {
  sorter_.drain(last_span_.start);
  if (sorter_.has_ready()) send_ready();
}

GstFlowReturn SideStream::send_ready() {
  GstFlowReturn flow = prepare();
  for (const ExtractedFrame& frame : sorter_.take_ready()) {
    if (flow == GST_FLOW_OK) flow = send(frame);
  }
  return flow;
}

GstFlowReturn SideStream::prepare() {
  if (!gst_pad_is_linked(pad_)) return GST_FLOW_NOT_LINKED;
  if ((gst_pad_check_reconfigure(pad_) || !gst_pad_has_current_caps(pad_)) && !negotiate()) {
    gst_pad_mark_reconfigure(pad_);
    if (GST_PAD_IS_FLUSHING(pad_)) return GST_FLOW_FLUSHING;
    return gst_pad_is_linked(pad_) ? GST_FLOW_NOT_NEGOTIATED : GST_FLOW_NOT_LINKED;
  }
  if (segment_event_) gst_pad_push_event(pad_, segment_event_.release());
  return GST_FLOW_OK;
}

bool SideStream::negotiate() {
  const CapsPtr offer(gst_pad_get_pad_template_caps(pad_));
  CapsPtr allowed(gst_pad_peer_query_caps(pad_, offer.get()));
  if (gst_caps_is_empty(allowed.get())) return false;
  const CapsPtr caps(gst_caps_fixate(allowed.release()));
  is_for_mp4_ = leads_to_mp4_muxer(pad_);

  // A new peer has heard nothing yet, so it must be told the whole state again.
  const ObjectPtr<GstPad> peer(gst_pad_get_peer(pad_));
  const CapsPtr peer_has(peer ? gst_pad_get_current_caps(peer.get()) : nullptr);
  if (peer_has && gst_caps_is_equal(peer_has.get(), caps.get()) && gst_pad_has_current_caps(pad_)) {
    return true;
  }
  announced_ = {};
  event_writer_ = {};
  onvif_writer_ = {};
  GST_DEBUG_OBJECT(pad_, "producing %" GST_PTR_FORMAT, caps.get());
  is_onvif_ = gst_structure_has_name(gst_caps_get_structure(caps.get(), 0), onvif_media_type);
  return gst_pad_push_event(pad_, gst_event_new_caps(caps.get()));
}

GstFlowReturn SideStream::send(const ExtractedFrame& frame) {
  Texts texts;
  std::optional<std::int64_t> unix_us;
  if (frame.record && is_onvif_) {
    read_structure(frame.record.get(), record_);
    unix_us = last_onvif_time_us_ = onvif_time_of(frame);
    std::string document = is_receipt_only(record_) ? "" : onvif_writer_.write(record_, *unix_us);
    if (!document.empty()) texts.push_back(std::move(document));
  } else if (emit_ == Emit::event && !is_onvif_) {
    texts = event_lines(frame);
  } else if (frame.record) {
    texts = json_lines(frame);
  }

  // A text track cannot go back in time, as the first B-frames of a stream with no DTS do.
  FrameSpan span = frame.span;
  if (segment_.rate > 0) span.start = std::max(span.start, last_span_.start);
  last_span_ = span;
  if (texts.empty() && is_for_mp4_ && last_text_ &&
      span.start - *last_text_ >= mp4_filler_interval) {
    texts.emplace_back();
  }
  GST_LOG_OBJECT(pad_, "%zu buffers for the frame at %" GST_TIME_FORMAT ", which has %s record",
                 texts.size(), GST_TIME_ARGS(span.start), frame.record ? "a" : "no");
  if (!texts.empty()) return push(texts, span, unix_us);
  gst_pad_push_event(pad_, gst_event_new_gap(span.start, span.duration));
  return GST_FLOW_OK;
}

// Several texts share the frame's duration, because a muxer refuses texts that overlap.
GstFlowReturn SideStream::push(const Texts& texts, FrameSpan span,
                               std::optional<std::int64_t> unix_us) {
  GstClockTime start = span.start;
  for (const std::string& text : texts) {
    GstBuffer* buffer =
        text.empty() ? gst_buffer_new() : gst_buffer_new_memdup(text.data(), text.size());
    last_text_ = span.start;
    GST_BUFFER_PTS(buffer) = start;
    GST_BUFFER_DURATION(buffer) = span.duration / texts.size();
    start += GST_BUFFER_DURATION(buffer);
    if (unix_us) add_reference_timestamp(buffer, *unix_us);
    if (const GstFlowReturn flow = gst_pad_push(pad_, buffer); flow != GST_FLOW_OK) return flow;
  }
  return GST_FLOW_OK;
}

void SideStream::interrupt_events() {
  const Texts lines = lines_of(event_writer_.interrupt());
  if (lines.empty() || prepare() != GST_FLOW_OK || is_onvif_) return;
  GST_DEBUG_OBJECT(pad_, "ending %zu alarms with the stream", lines.size());
  push_after_last_frame(lines, std::nullopt);
}

void SideStream::interrupt_onvif() {
  std::string document = onvif_writer_.interrupt();
  if (document.empty() || prepare() != GST_FLOW_OK || !is_onvif_) return;
  push_after_last_frame({std::move(document)}, last_onvif_time_us_);
}

void SideStream::push_after_last_frame(const Texts& texts, std::optional<std::int64_t> unix_us) {
  // A sink would drop what lies past the end of the segment.
  FrameSpan span{last_span_.end(), last_span_.duration};
  if (span.start >= segment_.stop) span = last_span_;
  push(texts, span, unix_us);
}

SideStream::Texts SideStream::json_lines(const ExtractedFrame& frame) {
  if (emit_ == Emit::change) {
    read_structure(frame.record.get(), record_);
    if (!announced_.is_news(record_)) return {};
    announced_.update(record_);
  }
  const StructurePtr times(gst_structure_new(
      "times", "timestamp", G_TYPE_UINT64, frame.pts, "stream-time", G_TYPE_UINT64,
      gst_segment_to_stream_time(&segment_, GST_FORMAT_TIME, frame.pts), "running-time",
      G_TYPE_UINT64, gst_segment_to_running_time(&segment_, GST_FORMAT_TIME, frame.pts), "duration",
      G_TYPE_UINT64, frame.duration, nullptr));
  // An application may have made its meta from a message, and no key must come twice.
  gst_structure_remove_fields(frame.record.get(), "timestamp", "stream-time", "running-time",
                              "duration", nullptr);
  return {json_line(frame.record.get(), times.get())};
}

SideStream::Texts SideStream::event_lines(const ExtractedFrame& frame) {
  using Order = EventWriter::Frame::Order;
  if (!frame.record) return lines_of(event_writer_.pass_picture(frame.pts));
  read_structure(frame.record.get(), record_);
  const Order order = GST_CLOCK_TIME_IS_VALID(frame.pts) ? Order::sorted : Order::clock;
  const EventWriter::Events events = event_writer_.write(
      record_, {.timestamp = frame.span.start, .reference_us = frame.reference_us, .order = order});
  if (event_writer_.has_used_host_clock()) tell_of_host_clock();
  return lines_of(events);
}

std::int64_t SideStream::onvif_time_of(const ExtractedFrame& frame) {
  if (const auto utc = onvif_clock_.unix_us_of(record_, frame.span.start, frame.reference_us)) {
    return *utc;
  }
  tell_of_host_clock();
  return onvif_clock_.host_unix_us(frame.span.start);
}

void SideStream::tell_of_host_clock() {
  if (std::exchange(has_told_of_host_clock_, true)) return;
  GST_ELEMENT_INFO(notices_.element(), STREAM, FORMAT,
                   ("The camera sends no UTC, so events have this machine's time"),
                   ("If the camera sends local time, set the parse element's timezone."));
}

}  // namespace cammeta::extract

#undef GST_CAT_DEFAULT
