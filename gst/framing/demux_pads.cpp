#include "framing/demux_pads.h"

#include <algorithm>
#include <string_view>

#include "framing/demux_formats.h"

namespace cammeta {
namespace {

using vivotek::Medium;

// Nothing announces the media, so only time shows that one is missing. That is rarely the video.
constexpr GstClockTime wait_for_audio = 2 * GST_SECOND;
constexpr GstClockTime wait_for_video = 5 * GST_SECOND;
constexpr std::size_t most_bytes_waiting = std::size_t{8} << 20;
constexpr std::size_t most_buffers_waiting = 2000;
// Audio comes in packets that begin up to this long before the video around them.
constexpr GstClockTime usual_lag = 400 * GST_MSECOND;
// A muxer holds the other medium at the start of a gap until the next one. With the lag, two gaps
// must fit in the second that a queue holds.
constexpr GstClockTime first_gap_length = 300 * GST_MSECOND;
constexpr GstClockTime gap_length = 100 * GST_MSECOND;

Medium other_than(Medium medium) { return medium == Medium::audio ? Medium::video : Medium::audio; }

gboolean source_query(GstPad* pad, GstObject* parent, GstQuery* query) {
  const gboolean answered = gst_pad_query_default(pad, parent, query);
  if (answered && GST_QUERY_TYPE(query) == GST_QUERY_LATENCY) {
    gboolean live = FALSE;
    GstClockTime least = 0;
    GstClockTime most = 0;
    gst_query_parse_latency(query, &live, &least, &most);
    gst_query_set_latency(query, live, least + usual_lag,
                          GST_CLOCK_TIME_IS_VALID(most) ? most + usual_lag : most);
  }
  return answered;
}

bool is_inside(GstElement* element, std::string_view factory_name) {
  const ObjectPtr<GstObject> parent(gst_element_get_parent(element));
  GstElementFactory* factory =
      parent ? gst_element_get_factory(GST_ELEMENT(parent.get())) : nullptr;
  return factory && GST_OBJECT_NAME(factory) == factory_name;
}

}  // namespace

DemuxPads::DemuxPads(const Notices& notices) : notices_(notices), flows_(gst_flow_combiner_new()) {}

// decodebin takes a pad after no-more-pads for the next program, and would stall on it.
bool DemuxPads::admits(Medium medium) {
  if (outlet(medium).pad || !no_more_pads_ || !is_inside(notices_.element(), "decodebin")) {
    return true;
  }
  if (!std::exchange(warned_about_late_medium_, true)) {
    notices_.warn(GST_STREAM_ERROR_DEMUX,
                  "A second medium began too late for decodebin, and is left out. Link "
                  "vivotekdemux yourself for such a stream.");
  }
  return false;
}

GstFlowReturn DemuxPads::push(Medium medium, BufferPtr buffer) {
  Outlet& out = outlet(medium);
  out.has_begun = true;
  if (std::exchange(out.discont, false)) GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
  if (!GST_CLOCK_TIME_IS_VALID(first_pts_)) first_pts_ = buffer->pts;
  const GstClockTime wait = medium == Medium::video ? wait_for_audio : wait_for_video;
  const bool media_are_known =
      outlet(other_than(medium)).has_begun || buffer->pts >= first_pts_ + wait ||
      waiting_bytes_ > most_bytes_waiting || waiting_.size() > most_buffers_waiting;

  waiting_bytes_ += gst_buffer_get_size(buffer.get());
  CapsPtr caps(std::exchange(out.caps_are_new, false) ? gst_caps_ref(out.caps.get()) : nullptr);
  waiting_.push_back({medium, std::move(caps), std::move(buffer)});
  // parsebin starts playback with the first pad it gets, so for it the pads come together.
  if (!media_are_known && empty() && is_inside(notices_.element(), "parsebin")) return GST_FLOW_OK;
  return release(media_are_known);
}

GstFlowReturn DemuxPads::release(bool media_are_known) {
  for (Item& item : waiting_) {
    if (!outlet(item.medium).pad) add_pad(item.medium, CapsPtr(std::move(item.caps)).get());
  }
  if (media_are_known && !std::exchange(no_more_pads_, true)) {
    gst_element_no_more_pads(notices_.element());
  }
  GstFlowReturn flow = GST_FLOW_OK;
  for (Item& item : waiting_) {
    if (flow == GST_FLOW_OK) flow = send(std::move(item));
  }
  waiting_.clear();
  waiting_bytes_ = 0;
  return flow;
}

void DemuxPads::add_pad(Medium medium, GstCaps* caps) {
  const bool is_video = medium == Medium::video;
  GstPad* pad = outlet(medium).pad = gst_pad_new_from_static_template(
      is_video ? &demux_video_template : &demux_audio_template, is_video ? "video_0" : "audio_0");
  gst_pad_use_fixed_caps(pad);
  gst_pad_set_query_function(pad, source_query);
  gst_pad_set_active(pad, TRUE);
  send_sticky_events(medium, caps);
  gst_flow_combiner_add_pad(flows_.get(), pad);
  gst_element_add_pad(notices_.element(), pad);
}

void DemuxPads::send_sticky_events(Medium medium, GstCaps* caps) {
  Outlet& out = outlet(medium);
  if (std::exchange(out.needs_stream_start, false)) {
    const StringPtr id(gst_pad_create_stream_id(out.pad, notices_.element(),
                                                medium == Medium::video ? "video" : "audio"));
    GstEvent* event = gst_event_new_stream_start(id.get());
    if (!group_id_) group_id_ = gst_util_group_id_next();
    gst_event_set_group_id(event, *group_id_);
    gst_pad_push_event(out.pad, event);
  }
  // A refusal comes back from the next push.
  if (caps) gst_pad_set_caps(out.pad, caps);
  if (std::exchange(out.needs_segment, false)) {
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    GstEvent* event = gst_event_new_segment(&segment);
    if (segment_seqnum_ != GST_SEQNUM_INVALID) gst_event_set_seqnum(event, segment_seqnum_);
    gst_pad_push_event(out.pad, event);
  }
}

GstFlowReturn DemuxPads::send(Item item) {
  GstBuffer* buffer = item.buffer.get();
  fill_gap(other_than(item.medium), buffer->pts);
  send_sticky_events(item.medium, item.caps.get());

  Outlet& out = outlet(item.medium);
  out.last_duration = GST_BUFFER_DURATION_IS_VALID(buffer) ? buffer->duration : 0;
  out.end = buffer->pts + out.last_duration;
  out.is_paused = false;
  const GstFlowReturn flow = gst_flow_combiner_update_pad_flow(
      flows_.get(), out.pad, gst_pad_push(out.pad, item.buffer.release()));
  // The pad that the application wants may be yet to come.
  return flow == GST_FLOW_NOT_LINKED && !no_more_pads_ ? GST_FLOW_OK : flow;
}

void DemuxPads::fill_gap(Medium medium, GstClockTime position) {
  Outlet& out = outlet(medium);
  if (!out.pad) return;
  if (!GST_CLOCK_TIME_IS_VALID(out.end)) out.end = first_pts_;
  // A long buffer of audio is sent only once it is full.
  const GstClockTime lag = std::max(usual_lag, medium == Medium::audio ? out.last_duration : 0);
  if (position < out.end + lag + (out.is_paused ? gap_length : first_gap_length)) return;

  send_sticky_events(medium, nullptr);
  out.is_paused = true;
  const GstClockTime start = std::exchange(out.end, position - lag);
  gst_pad_push_event(out.pad, gst_event_new_gap(start, out.end - start));
  out.discont |= medium == Medium::audio;
}

void DemuxPads::start_stream(GstEvent* upstream_start) {
  release(false);
  guint group_id = 0;
  group_id_ =
      gst_event_parse_group_id(upstream_start, &group_id) ? std::optional(group_id) : std::nullopt;
  for (Outlet& out : outlets_) out.needs_stream_start = out.needs_segment = out.discont = true;
  gst_flow_combiner_reset(flows_.get());
}

void DemuxPads::restart() {
  for (Outlet& out : outlets_) {
    out.needs_segment = out.discont = true;
    out.caps_are_new = out.caps != nullptr;
    out.has_begun = out.pad != nullptr;
    out.end = GST_CLOCK_TIME_NONE;
  }
  waiting_.clear();
  waiting_bytes_ = 0;
  first_pts_ = GST_CLOCK_TIME_NONE;
  gst_flow_combiner_reset(flows_.get());
}

GstFlowReturn DemuxPads::end_stream() {
  const GstFlowReturn flow = release(!empty() || !waiting_.empty());
  bool is_linked = false;
  for (const Medium medium : {Medium::video, Medium::audio}) {
    if (!outlet(medium).pad) continue;
    send_sticky_events(medium, nullptr);
    is_linked |= gst_pad_is_linked(outlet(medium).pad) != FALSE;
  }
  return is_linked ? flow : GST_FLOW_NOT_LINKED;
}

void DemuxPads::remove() {
  gst_flow_combiner_clear(flows_.get());
  for (const Outlet& out : outlets_) {
    if (out.pad) gst_element_remove_pad(notices_.element(), out.pad);
  }
  *this = DemuxPads(notices_);
}

}  // namespace cammeta
