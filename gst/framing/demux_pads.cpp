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
// Below the second that a queue holds, or a muxer would wait for a gap that cannot be sent.
constexpr GstClockTime longest_lag = 700 * GST_MSECOND;
// Audio comes in packets that begin up to this long before the video around them.
constexpr GstClockTime usual_lag = 400 * GST_MSECOND;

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

bool is_in_decodebin(GstElement* element) {
  const ObjectPtr<GstObject> parent(gst_element_get_parent(element));
  GstElementFactory* factory =
      parent ? gst_element_get_factory(GST_ELEMENT(parent.get())) : nullptr;
  return factory && std::string_view(GST_OBJECT_NAME(factory)) == "decodebin";
}

}  // namespace

DemuxPads::DemuxPads(const Notices& notices) : notices_(notices), flows_(gst_flow_combiner_new()) {}

bool DemuxPads::prepare(Medium medium) {
  Outlet& out = outlet(medium);
  if (out.pad) {
    send_sticky_events(medium);
    return true;
  }
  if (!may_add_pad()) return false;

  const bool is_video = medium == Medium::video;
  out.pad = gst_pad_new_from_static_template(
      is_video ? &demux_video_template : &demux_audio_template, is_video ? "video_0" : "audio_0");
  gst_pad_use_fixed_caps(out.pad);
  gst_pad_set_query_function(out.pad, source_query);
  gst_pad_set_active(out.pad, TRUE);
  send_sticky_events(medium);
  gst_flow_combiner_add_pad(flows_.get(), out.pad);
  gst_element_add_pad(notices_.element(), out.pad);
  if (outlet(other_than(medium)).pad) announce_no_more_pads();
  return true;
}

// decodebin takes a pad after no-more-pads for the next program, and would stall on it.
bool DemuxPads::may_add_pad() {
  if (!no_more_pads_ || !is_in_decodebin(notices_.element())) return true;
  if (!std::exchange(warned_about_late_medium_, true)) {
    notices_.warn(GST_STREAM_ERROR_DEMUX,
                  "A second medium began too late for decodebin, and is left out. Use decodebin3 "
                  "or playbin3 for such a stream.");
  }
  return false;
}

void DemuxPads::send_sticky_events(Medium medium) {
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
  if (const CapsPtr caps = std::move(out.new_caps)) gst_pad_set_caps(out.pad, caps.get());
  if (std::exchange(out.needs_segment, false)) {
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    GstEvent* event = gst_event_new_segment(&segment);
    if (segment_seqnum_ != GST_SEQNUM_INVALID) gst_event_set_seqnum(event, segment_seqnum_);
    gst_pad_push_event(out.pad, event);
  }
}

GstFlowReturn DemuxPads::push(Medium medium, BufferPtr buffer) {
  Outlet& out = outlet(medium);
  const GstClockTime pts = buffer->pts;
  if (!GST_CLOCK_TIME_IS_VALID(first_pts_)) first_pts_ = pts;
  if (pts >= first_pts_ + (medium == Medium::video ? wait_for_audio : wait_for_video)) {
    announce_no_more_pads();
  }
  fill_gap(other_than(medium), pts);

  out.last_duration = GST_BUFFER_DURATION_IS_VALID(buffer.get()) ? buffer->duration : 0;
  out.end = pts + out.last_duration;
  if (std::exchange(out.discont, false)) GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
  const GstFlowReturn flow = gst_flow_combiner_update_pad_flow(
      flows_.get(), out.pad, gst_pad_push(out.pad, buffer.release()));
  // The pad that the application wants may be yet to come.
  return flow == GST_FLOW_NOT_LINKED && !no_more_pads_ ? GST_FLOW_OK : flow;
}

void DemuxPads::fill_gap(Medium medium, GstClockTime position) {
  Outlet& out = outlet(medium);
  if (!out.pad) return;
  if (!GST_CLOCK_TIME_IS_VALID(out.end)) out.end = first_pts_;
  // A long buffer is sent only once it is full.
  const GstClockTime filling = medium == Medium::audio ? out.last_duration : 0;
  if (position < out.end + std::max(longest_lag, filling + usual_lag)) return;

  send_sticky_events(medium);
  const GstClockTime start = std::exchange(out.end, position - std::max(usual_lag, filling));
  gst_pad_push_event(out.pad, gst_event_new_gap(start, out.end - start));
  out.discont |= medium == Medium::audio;
}

void DemuxPads::start_stream(GstEvent* upstream_start) {
  guint group_id = 0;
  group_id_ =
      gst_event_parse_group_id(upstream_start, &group_id) ? std::optional(group_id) : std::nullopt;
  for (Outlet& out : outlets_) out.needs_stream_start = out.needs_segment = out.discont = true;
  gst_flow_combiner_reset(flows_.get());
}

void DemuxPads::restart() {
  for (Outlet& out : outlets_) {
    out.needs_segment = out.discont = true;
    out.end = GST_CLOCK_TIME_NONE;
  }
  first_pts_ = GST_CLOCK_TIME_NONE;
  gst_flow_combiner_reset(flows_.get());
}

void DemuxPads::announce_no_more_pads() {
  if (!std::exchange(no_more_pads_, true)) gst_element_no_more_pads(notices_.element());
}

void DemuxPads::end_stream() {
  for (const Medium medium : {Medium::video, Medium::audio}) {
    if (outlet(medium).pad) send_sticky_events(medium);
  }
  announce_no_more_pads();
}

bool DemuxPads::has_linked_pad() const {
  return std::ranges::any_of(
      outlets_, [](const Outlet& out) { return out.pad && gst_pad_is_linked(out.pad); });
}

void DemuxPads::remove() {
  gst_flow_combiner_clear(flows_.get());
  for (const Outlet& out : outlets_) {
    if (out.pad) gst_element_remove_pad(notices_.element(), out.pad);
  }
  *this = DemuxPads(notices_);
}

}  // namespace cammeta
