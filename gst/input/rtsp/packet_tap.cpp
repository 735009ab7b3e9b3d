// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/rtsp/packet_tap.h"

#include <optional>
#include <string_view>
#include <utility>

#include "support/owners.h"
#include "support/pad_probe.h"
#include "support/pads.h"

namespace cammeta {
namespace {

std::optional<guint> number_after(std::string_view prefix, GstPad* pad) {
  const std::string_view name = GST_PAD_NAME(pad);
  if (!name.starts_with(prefix)) return std::nullopt;
  return static_cast<guint>(g_ascii_strtoull(name.substr(prefix.size()).data(), nullptr, 10));
}

// For SRTP, rtpbin puts a decoder behind its pad, and the plain packets leave that.
GstPad* pad_with_plain_packets(GstPad* ghost, const char* decoder_output) {
  const ObjectPtr<GstPad> target(gst_ghost_pad_get_target(GST_GHOST_PAD(ghost)));
  GstPad* decoded = pad_of(GST_PAD_PARENT(target.get()), decoder_output);
  return decoded ? decoded : ghost;
}

// A session sends no RTCP until it has received a packet or is asked to. Some cameras end a session
// that sends none.
void start_receiver_reports(GstElement* rtpbin, guint track) {
  GObject* session = nullptr;
  g_signal_emit_by_name(rtpbin, "get-internal-session", track, &session);
  if (session) g_signal_emit_by_name(ObjectPtr<GObject>(session).get(), "send-rtcp", guint64{0});
}

void take_event(GstEvent* event, guint track, PacketListener& listener) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_EOS) return listener.on_connection_closed();
  if (GST_EVENT_TYPE(event) != GST_EVENT_CAPS) return;
  GstCaps* caps = nullptr;
  gst_event_parse_caps(event, &caps);
  GstClockTime start = 0;
  GstClockTime stop = 0;
  gst_structure_get_clock_time(gst_caps_get_structure(caps, 0), "npt-start", &start);
  gst_structure_get_clock_time(gst_caps_get_structure(caps, 0), "npt-stop", &stop);
  if (GST_CLOCK_TIME_IS_VALID(stop) && stop > start) listener.on_track_length(track, stop - start);
}

}  // namespace

PacketTap::PacketTap(GstElement* rtspsrc, PacketListener& listener)
    : listener_(listener),
      bulk_reader_([&listener](guint track, Bytes packet) { listener.on_rtp(track, packet); }) {
  const auto on_manager = +[](GstElement* /*source*/, GstElement* rtpbin, PacketTap* self) {
    on_pad_added(rtpbin, [=](GstPad* pad) {
      if (const auto track = number_after("recv_rtp_sink_", pad))
        self->tap_rtp(rtpbin, pad, *track);
      if (const auto track = number_after("recv_rtcp_sink_", pad)) self->tap_rtcp(pad, *track);
    });
  };
  g_signal_connect(rtspsrc, "new-manager", G_CALLBACK(on_manager), this);
}

void PacketTap::tap_rtp(GstElement* rtpbin, GstPad* pad, guint track) {
  listener_.on_track_set_up(track);
  GstPad* plain = pad_with_plain_packets(pad, "rtp_src");
  const bool is_encrypted = plain != pad;
  add_probe(plain, GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
            [=, this, is_first = true](GstPad*, GstPadProbeInfo* info) mutable {
              if (GST_IS_EVENT(info->data)) {
                take_event(GST_EVENT(info->data), track, listener_);
                return GST_PAD_PROBE_OK;
              }
              if (std::exchange(is_first, false)) start_receiver_reports(rtpbin, track);
              const BufferMap packet(GST_BUFFER(info->data));
              listener_.on_rtp(track, packet.bytes());
              if (!is_encrypted) bulk_reader_.read_after(track, packet.bytes());
              return GST_PAD_PROBE_DROP;
            });
}

void PacketTap::tap_rtcp(GstPad* pad, guint track) {
  add_probe(pad_with_plain_packets(pad, "rtcp_src"), GST_PAD_PROBE_TYPE_BUFFER,
            [=, this](GstPad*, GstPadProbeInfo* info) {
              listener_.on_rtcp(track, BufferMap(GST_BUFFER(info->data)).bytes());
              return GST_PAD_PROBE_DROP;
            });
}

}  // namespace cammeta
