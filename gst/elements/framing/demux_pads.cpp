// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/framing/demux_pads.h"

#include <algorithm>
#include <utility>

#include "support/stock_elements.h"
#include "support/stream_time.h"

namespace cammeta {
namespace {

using vivotek::Medium;

// The stream does not announce its media, so we can only wait to see whether the other one comes.
// Cameras often have no audio and hardly ever no video, hence the two lengths.
constexpr GstClockTime wait_for_audio = 2 * GST_SECOND;
constexpr GstClockTime wait_for_video = 5 * GST_SECOND;
constexpr std::size_t most_bytes_waiting = std::size_t{8} << 20;
constexpr std::size_t most_buffers_waiting = 2000;
// Audio comes in packets that begin up to this long before the video around them.
constexpr GstClockTime usual_lag = 400 * GST_MSECOND;
// While one medium pauses, a muxer lets the other advance only to the start of the latest gap. The
// lag and two gaps must therefore fit into the one second that a default queue holds.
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

}  // namespace

DemuxPads::DemuxPads(const Notices& notices) : notices_(notices), flows_(gst_flow_combiner_new()) {}

bool DemuxPads::admits(Medium medium) {
  if (source_of(medium).pad || !no_more_pads_ || !is_in_decodebin(notices_.element())) {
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
  SourcePad& out = source_of(medium);
  out.has_begun = true;
  if (std::exchange(out.discont, false)) GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
  if (!GST_CLOCK_TIME_IS_VALID(first_pts_)) first_pts_ = buffer->pts;
  const GstClockTime wait = medium == Medium::video ? wait_for_audio : wait_for_video;
  const bool media_are_known =
      source_of(other_than(medium)).has_begun || buffer->pts >= first_pts_ + wait ||
      waiting_bytes_ > most_bytes_waiting || waiting_.size() > most_buffers_waiting;

  waiting_bytes_ += gst_buffer_get_size(buffer.get());
  CapsPtr caps(std::exchange(out.caps_are_new, false) ? gst_caps_ref(out.caps.get()) : nullptr);
  waiting_.push_back({medium, std::move(caps), std::move(buffer)});
  if (!media_are_known && empty() && is_in_parsebin(notices_.element())) return GST_FLOW_OK;
  return release(media_are_known);
}

GstFlowReturn DemuxPads::release(bool media_are_known) {
  for (PendingBuffer& pending : waiting_) {
    if (!source_of(pending.medium).pad)
      add_pad(pending.medium, CapsPtr(std::move(pending.caps)).get());
  }
  if (media_are_known && !std::exchange(no_more_pads_, true)) {
    gst_element_no_more_pads(notices_.element());
  }
  GstFlowReturn flow = GST_FLOW_OK;
  for (PendingBuffer& pending : waiting_) {
    if (flow == GST_FLOW_OK) flow = send(std::move(pending));
  }
  waiting_.clear();
  waiting_bytes_ = 0;
  return flow;
}

void DemuxPads::add_pad(Medium medium, GstCaps* caps) {
  const bool is_video = medium == Medium::video;
  GstPad* pad = source_of(medium).pad = gst_pad_new_from_template(
      gst_element_get_pad_template(notices_.element(), is_video ? "video_%u" : "audio_%u"),
      is_video ? "video_0" : "audio_0");
  CAMMETA_DEBUG(notices_, "adding %s with %" GST_PTR_FORMAT, GST_PAD_NAME(pad), caps);
  gst_pad_use_fixed_caps(pad);
  gst_pad_set_query_function(pad, source_query);
  gst_pad_set_active(pad, TRUE);
  send_sticky_events(medium, caps);
  gst_flow_combiner_add_pad(flows_.get(), pad);
  gst_element_add_pad(notices_.element(), pad);
}

void DemuxPads::send_sticky_events(Medium medium, GstCaps* caps) {
  SourcePad& out = source_of(medium);
  if (std::exchange(out.needs_stream_start, false)) {
    const StringPtr id(gst_pad_create_stream_id(out.pad, notices_.element(),
                                                medium == Medium::video ? "video" : "audio"));
    GstEvent* event = gst_event_new_stream_start(id.get());
    if (!group_id_) group_id_ = gst_util_group_id_next();
    gst_event_set_group_id(event, *group_id_);
    gst_pad_push_event(out.pad, event);
  }
  // If downstream refuses the caps, the next push reports it.
  if (caps) gst_pad_set_caps(out.pad, caps);
  if (std::exchange(out.needs_segment, false)) {
    GstEvent* event = new_time_segment();
    if (segment_seqnum_ != GST_SEQNUM_INVALID) gst_event_set_seqnum(event, segment_seqnum_);
    gst_pad_push_event(out.pad, event);
  }
}

GstFlowReturn DemuxPads::send(PendingBuffer pending) {
  GstBuffer* buffer = pending.buffer.get();
  fill_gap(other_than(pending.medium), buffer->pts);
  send_sticky_events(pending.medium, pending.caps.get());

  SourcePad& out = source_of(pending.medium);
  out.last_duration = GST_BUFFER_DURATION_IS_VALID(buffer) ? buffer->duration : 0;
  // A B-frame ends before the frame that came ahead of it.
  const GstClockTime end = buffer->pts + out.last_duration;
  out.end = pending.medium == Medium::video && GST_CLOCK_TIME_IS_VALID(out.end)
                ? std::max(out.end, end)
                : end;
  out.is_paused = false;
  const GstFlowReturn flow = gst_flow_combiner_update_pad_flow(
      flows_.get(), out.pad, gst_pad_push(out.pad, pending.buffer.release()));
  // Being unlinked is no error yet, since the application may be waiting for the other pad.
  return flow == GST_FLOW_NOT_LINKED && !no_more_pads_ ? GST_FLOW_OK : flow;
}

void DemuxPads::fill_gap(Medium medium, GstClockTime position) {
  SourcePad& out = source_of(medium);
  if (!out.pad) return;
  if (!GST_CLOCK_TIME_IS_VALID(out.end)) out.end = first_pts_;
  // A long buffer of audio is sent only once it is full.
  const GstClockTime lag = std::max(usual_lag, medium == Medium::audio ? out.last_duration : 0);
  if (position < out.end + lag + (out.is_paused ? gap_length : first_gap_length)) return;

  send_sticky_events(medium, nullptr);
  out.is_paused = true;
  const GstClockTime start = std::exchange(out.end, position - lag);
  CAMMETA_LOG(notices_, "%s has paused, and gets a gap", GST_PAD_NAME(out.pad));
  gst_pad_push_event(out.pad, gst_event_new_gap(start, out.end - start));
  out.discont |= medium == Medium::audio;
}

void DemuxPads::start_stream(GstEvent* upstream_start) {
  release(false);
  guint group_id = 0;
  group_id_ =
      gst_event_parse_group_id(upstream_start, &group_id) ? std::optional(group_id) : std::nullopt;
  for (SourcePad& out : source_pads_)
    out.needs_stream_start = out.needs_segment = out.discont = true;
  gst_flow_combiner_reset(flows_.get());
}

void DemuxPads::restart() {
  for (SourcePad& out : source_pads_) {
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
    if (!source_of(medium).pad) continue;
    send_sticky_events(medium, nullptr);
    is_linked |= gst_pad_is_linked(source_of(medium).pad) != FALSE;
  }
  return is_linked ? flow : GST_FLOW_NOT_LINKED;
}

void DemuxPads::remove() {
  gst_flow_combiner_clear(flows_.get());
  for (const SourcePad& out : source_pads_) {
    if (out.pad) gst_element_remove_pad(notices_.element(), out.pad);
  }
  *this = DemuxPads(notices_);
}

}  // namespace cammeta
