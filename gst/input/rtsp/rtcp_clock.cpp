// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/rtsp/rtcp_clock.h"

#include <gst/rtp/rtp.h>

#include <algorithm>

#include "carriers/rtp.h"
#include "meta/meta.h"
#include "record/merge.h"
#include "record/ntp.h"
#include "support/owners.h"
#include "support/pad_probe.h"
#include "support/pads.h"
#include "vendors/vendors.h"

namespace cammeta {
namespace {

constexpr std::size_t most_senders = 8;
constexpr GstClockTime from_1900_to_1970 = ntp::seconds_from_1900_to_1970 * GST_SECOND;

GstCaps* ntp_reference() {
  static GstCaps* const caps = [] {
    GstCaps* made = gst_caps_new_empty_simple("timestamp/x-ntp");
    GST_MINI_OBJECT_FLAG_SET(made, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
    return made;
  }();
  return caps;
}

}  // namespace

void RtcpClock::read_reports_of(GstElement* rtspsrc) {
  const auto on_manager = +[](GstElement* /*source*/, GstElement* manager, RtcpClock* self) {
    on_pad_added(manager, [self](GstPad* pad) {
      if (!g_str_has_prefix(GST_PAD_NAME(pad), "recv_rtcp_sink")) return;
      add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, [self](GstPad*, GstPadProbeInfo* info) {
        self->read_reports(GST_PAD_PROBE_INFO_BUFFER(info));
        return GST_PAD_PROBE_OK;
      });
    });
  };
  g_signal_connect(rtspsrc, "new-manager", G_CALLBACK(on_manager), this);
}

void RtcpClock::read_reports(GstBuffer* compound_packet) {
  GstRTCPBuffer rtcp = GST_RTCP_BUFFER_INIT;
  if (!gst_rtcp_buffer_validate_reduced(compound_packet) ||
      !gst_rtcp_buffer_map(compound_packet, GST_MAP_READ, &rtcp)) {
    return;
  }
  const Owned<GstRTCPBuffer, gst_rtcp_buffer_unmap> mapped(&rtcp);
  constexpr guint16 sender_info_words = 6;
  GstRTCPPacket packet;
  for (bool more = gst_rtcp_buffer_get_first_packet(&rtcp, &packet); more;
       more = gst_rtcp_packet_move_to_next(&packet)) {
    if (gst_rtcp_packet_get_type(&packet) != GST_RTCP_TYPE_SR ||
        gst_rtcp_packet_get_length(&packet) < sender_info_words) {
      continue;
    }
    guint32 ssrc = 0;
    guint64 sent = 0;
    guint32 rtp_time = 0;
    gst_rtcp_packet_sr_get_sender_info(&packet, &ssrc, &sent, &rtp_time, nullptr, nullptr);
    const auto unix_ns = ntp::to_unix(sent, GST_SECOND);
    if (!unix_ns) continue;

    const std::scoped_lock lock(mutex_);
    std::erase_if(reports_, [&](const SenderReport& report) { return report.ssrc == ssrc; });
    if (reports_.size() == most_senders) reports_.pop_front();
    reports_.push_back({ssrc, from_1900_to_1970 + *unix_ns, rtp_time});
  }
}

void RtcpClock::stamp_frames_of(GstElement* depayloader) {
  const ObjectPtr<GstPad> sink(gst_element_get_static_pad(depayloader, "sink"));
  add_probe(sink.get(), GST_PAD_PROBE_TYPE_BUFFER, [this](GstPad* pad, GstPadProbeInfo* info) {
    if (is_superseded_) return GST_PAD_PROBE_REMOVE;
    if (clock_rate_ == 0) {
      gst_structure_get_int(gst_caps_get_structure(caps_on(pad).get(), 0), "clock-rate",
                            &clock_rate_);
    }
    note_packet(GST_PAD_PROBE_INFO_BUFFER(info));
    return GST_PAD_PROBE_OK;
  });
  const auto stamp = [this](GstPad*, GstPadProbeInfo* info) {
    if (is_superseded_) return GST_PAD_PROBE_REMOVE;
    GstBuffer* frame = GST_PAD_PROBE_INFO_BUFFER(info);
    if (const auto time = ntp_time_of(GST_BUFFER_PTS(frame))) {
      info->data = frame = gst_buffer_make_writable(frame);
      gst_buffer_add_reference_timestamp_meta(frame, ntp_reference(), *time, GST_CLOCK_TIME_NONE);
    }
    return GST_PAD_PROBE_OK;
  };
  add_probe(source_pad_of(depayloader), GST_PAD_PROBE_TYPE_BUFFER, stamp);
}

void RtcpClock::give_way_to_clock_on(GstPad* frames) {
  add_probe(frames, GST_PAD_PROBE_TYPE_BUFFER, [this](GstPad*, GstPadProbeInfo* info) {
    if (!reference_time_us(GST_PAD_PROBE_INFO_BUFFER(info))) return GST_PAD_PROBE_OK;
    is_superseded_ = true;
    return GST_PAD_PROBE_REMOVE;
  });
}

// A frame gets the PTS of one of its packets, which is how its RTP time is found again.
void RtcpClock::note_packet(GstBuffer* packet) {
  std::array<std::uint8_t, rtp::fixed_header_size> bytes;
  const gsize size = gst_buffer_extract(packet, 0, bytes.data(), bytes.size());
  const auto header = rtp::read_header(Bytes(bytes).first(size));
  if (!header) return;
  const PacketTime& last = recent_[newest_];
  if (header->timestamp == last.rtp_time && GST_BUFFER_PTS(packet) == last.pts) return;
  newest_ = (newest_ + 1) % recent_.size();
  recent_[newest_] = {GST_BUFFER_PTS(packet), header->timestamp, header->ssrc};
}

std::optional<GstClockTime> RtcpClock::ntp_time_of(GstClockTime pts) {
  // Where no packet has this PTS any more, the frame was a large one that has only just ended.
  PacketTime packet = recent_[newest_];
  for (std::size_t age = 0; age < recent_.size(); ++age) {
    const PacketTime& earlier = recent_[(newest_ + recent_.size() - age) % recent_.size()];
    if (earlier.pts != pts) continue;
    packet = earlier;
    break;
  }
  const std::scoped_lock lock(mutex_);
  const auto report = std::ranges::find(reports_, packet.ssrc, &SenderReport::ssrc);
  if (report == reports_.end() || clock_rate_ <= 0) return std::nullopt;
  const std::int64_t ticks = static_cast<std::int32_t>(packet.rtp_time - report->rtp_time);
  return report->ntp_time + ticks * GST_SECOND / std::int64_t{clock_rate_};
}

bool FallbackClock::complete(Record& record, GstBuffer* frame) {
  camera_has_clock_ |= has_clock(record);
  if (camera_has_clock_) return false;
  const auto* meta = gst_buffer_get_reference_timestamp_meta(frame, ntp_reference());
  if (!meta) return false;
  if (record.empty()) record.set(fields::vendor, rtcp_vendor_name);
  record.set_utc(static_cast<std::int64_t>((meta->timestamp + GST_USECOND / 2) / GST_USECOND) -
                 ntp::seconds_from_1900_to_1970 * G_USEC_PER_SEC);
  return true;
}

}  // namespace cammeta
