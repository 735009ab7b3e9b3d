// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/rtp_input.h"

#include <utility>

#include "input/element_choice.h"
#include "meta/meta.h"
#include "support/pad_probe.h"
#include "support/sender_time.h"
#include "support/stream_time.h"

namespace cammeta {
namespace {

gboolean answer_as_live_source(GstPad* pad, GstObject* parent, GstQuery* query) {
  if (GST_QUERY_TYPE(query) != GST_QUERY_LATENCY) return gst_pad_query_default(pad, parent, query);
  gst_query_set_latency(query, TRUE, 0, GST_CLOCK_TIME_NONE);
  return TRUE;
}

// A later packet has the whole record again if it adds to it. Without any, the first packet will
// do.
GstBuffer* packet_with_fullest_record(GstBufferList* packets) {
  GstBuffer* best = gst_buffer_list_get(packets, 0);
  for (guint i = 1; i < gst_buffer_list_length(packets); ++i) {
    GstBuffer* packet = gst_buffer_list_get(packets, i);
    if (find_meta(best) ? has_amendment(packet) : find_meta(packet) != nullptr) best = packet;
  }
  return best;
}

}  // namespace

RtpInput::RtpInput(const GstCaps* caps, bool is_live)
    : pad_(GST_PAD(gst_object_ref_sink(gst_pad_new("rtp", GST_PAD_SRC)))) {
  const char* media = gst_structure_get_string(gst_caps_get_structure(caps, 0), "media");
  if (g_strcmp0(media, "video") == 0 && !rtp_container_elements_for(caps).container) {
    codec_ = stream_format_of(caps)->codec;
  }
  if (is_live) gst_pad_set_query_function(pad(), answer_as_live_source);
  gst_pad_use_fixed_caps(pad());
  gst_pad_set_active(pad(), TRUE);
  for (GstEvent* event : {gst_event_new_stream_start("rtp"),
                          gst_event_new_caps(const_cast<GstCaps*>(caps)), new_time_segment()}) {
    gst_pad_store_sticky_event(pad(), EventPtr(event).get());
  }
}

RtpInput::~RtpInput() {
  if (const ObjectPtr<GstPad> peer{gst_pad_get_peer(pad())}) gst_pad_unlink(pad(), peer.get());
}

void RtpInput::add_sender_time_on(GstPad* frames) {
  add_probe(frames, GST_PAD_PROBE_TYPE_BUFFER, [this](GstPad*, GstPadProbeInfo* info) {
    GstBuffer* frame = GST_PAD_PROBE_INFO_BUFFER(info);
    if (!GST_BUFFER_PTS_IS_VALID(frame)) return GST_PAD_PROBE_OK;
    if (const auto unix_us =
            sender_time_.unix_us_at(static_cast<std::int64_t>(frame->pts / GST_USECOND))) {
      info->data = frame = gst_buffer_make_writable(frame);
      add_sender_time(frame, *unix_us);
    }
    return GST_PAD_PROBE_OK;
  });
}

void RtpInput::pass_every_record(GstPad* packets, GstPad* frames) {
  record_output_ = frames;
  const bool depayloads = packets != frames;
  add_probe(packets, GST_PAD_PROBE_TYPE_BUFFER_LIST, [=, this](GstPad*, GstPadProbeInfo* info) {
    GstBuffer* packet = packet_with_fullest_record(GST_PAD_PROBE_INFO_BUFFER_LIST(info));
    if (!depayloads || find_meta(packet)) stand_in_.reset(gst_buffer_ref(packet));
    return depayloads ? GST_PAD_PROBE_OK : GST_PAD_PROBE_DROP;
  });
  add_probe(frames, GST_PAD_PROBE_TYPE_BUFFER, [this](GstPad*, GstPadProbeInfo*) {
    stand_in_.reset();
    return GST_PAD_PROBE_OK;
  });
}

GstFlowReturn RtpInput::push(rtp::Frame frame, GstClockTime time,
                             std::optional<std::int64_t> sender_unix_us) {
  sender_time_.note(static_cast<std::int64_t>(time / GST_USECOND), sender_unix_us);
  // The depayloader would keep what there is of a frame, and give its record to the next one.
  if (record_output_ && codec_) rtp::set_marker(frame.packets.back().bytes, true);

  if (codec_ && rtp::has_nal_units(*codec_)) joiner_.join(*codec_, frame.packets);
  if (const auto flow = bypass_ ? bypass_->push(frame.packets, time) : std::nullopt) return *flow;

  GstBufferList* list = gst_buffer_list_new_sized(frame.packets.size());
  for (rtp::Packet& packet : frame.packets) {
    rtp::renumber(packet);
    GstBuffer* buffer = buffer_that_owns(std::move(packet.bytes));
    GST_BUFFER_PTS(buffer) = time;
    gst_buffer_list_add(list, buffer);
  }
  const GstFlowReturn flow = gst_pad_push_list(pad(), list);
  if (stand_in_) push_stand_in(std::move(stand_in_));
  return flow;
}

void RtpInput::push_sticky_events() { gst_pad_push_event(pad(), new_time_segment()); }

void RtpInput::push_stand_in(BufferPtr packet) {
  // A depayloader sends its segment only with its first frame.
  if (!EventPtr(gst_pad_get_sticky_event(record_output_, GST_EVENT_SEGMENT, 0))) {
    gst_pad_push_event(record_output_, new_time_segment());
  }
  gst_pad_push(record_output_, packet.release());
}

}  // namespace cammeta
