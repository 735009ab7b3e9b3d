// SPDX-License-Identifier: LGPL-2.1-or-later

#include "sender_reports.h"

#include <gst/rtp/rtp.h>

#include <mutex>
#include <optional>

namespace {

constexpr gint64 video_clock_rate = 90000;
constexpr GstClockTime from_1900_to_1970 = 2'208'988'800 * GST_SECOND;

struct SceneClock {
  struct Frame {
    guint32 ssrc;
    guint32 rtp_time;
    GstClockTime scene_time;
    // How far the scene's clock was ahead of this machine's when the frame was sent.
    GstClockTimeDiff lead;
  };

  std::mutex mutex;
  std::optional<Frame> last_frame;
};

GstPadProbeReturn note_frame(GstPad* /*pad*/, GstPadProbeInfo* info, gpointer data) {
  GstBuffer* packet = GST_IS_BUFFER(info->data)
                          ? GST_BUFFER(info->data)
                          : gst_buffer_list_get(GST_BUFFER_LIST(info->data), 0);
  // cammetatestsrc puts its clock on each frame, and the encoder and the payloader pass it on.
  const auto* scene_time = gst_buffer_get_reference_timestamp_meta(packet, nullptr);
  GstRTPBuffer header = GST_RTP_BUFFER_INIT;
  if (!scene_time || !gst_rtp_buffer_map(packet, GST_MAP_READ, &header)) return GST_PAD_PROBE_OK;
  SceneClock& clock = *static_cast<SceneClock*>(data);
  const std::scoped_lock lock(clock.mutex);
  clock.last_frame = {gst_rtp_buffer_get_ssrc(&header), gst_rtp_buffer_get_timestamp(&header),
                      scene_time->timestamp,
                      GST_CLOCK_DIFF(g_get_real_time() * GST_USECOND, scene_time->timestamp)};
  gst_rtp_buffer_unmap(&header);
  return GST_PAD_PROBE_OK;
}

// The video's report is exact. Those of the other tracks are within the encoder's delay of it.
void rewrite_time(GstRTCPPacket* report, const SceneClock::Frame& frame) {
  guint32 ssrc = 0;
  guint32 rtp_time = 0;
  guint32 packets = 0;
  guint32 bytes = 0;
  gst_rtcp_packet_sr_get_sender_info(report, &ssrc, nullptr, &rtp_time, &packets, &bytes);
  const gint64 ticks = static_cast<gint32>(rtp_time - frame.rtp_time);
  const GstClockTime time = ssrc == frame.ssrc
                                ? frame.scene_time + ticks * GST_SECOND / video_clock_rate
                                : g_get_real_time() * GST_USECOND + frame.lead;
  const guint64 ntp_time =
      gst_util_uint64_scale_round(time + from_1900_to_1970, guint64{1} << 32, GST_SECOND);
  gst_rtcp_packet_sr_set_sender_info(report, ssrc, ntp_time, rtp_time, packets, bytes);
}

gboolean on_sending_rtcp(GObject* /*session*/, GstBuffer* buffer, gboolean /*is_early*/,
                         GstRTSPMedia* media) {
  auto& clock = *static_cast<SceneClock*>(g_object_get_data(G_OBJECT(media), "scene-clock"));
  const std::scoped_lock lock(clock.mutex);
  GstRTCPBuffer rtcp = GST_RTCP_BUFFER_INIT;
  if (!clock.last_frame || !gst_rtcp_buffer_map(buffer, GST_MAP_READWRITE, &rtcp)) return FALSE;
  GstRTCPPacket first;
  if (gst_rtcp_buffer_get_first_packet(&rtcp, &first) &&
      gst_rtcp_packet_get_type(&first) == GST_RTCP_TYPE_SR) {
    rewrite_time(&first, *clock.last_frame);
  }
  gst_rtcp_buffer_unmap(&rtcp);
  return FALSE;
}

void watch_sessions(GstRTSPMedia* media, gpointer /*data*/) {
  for (guint i = 0; i < gst_rtsp_media_n_streams(media); ++i) {
    g_autoptr(GObject) session =
        gst_rtsp_stream_get_rtpsession(gst_rtsp_media_get_stream(media, i));
    if (!session) continue;
    g_signal_connect_object(session, "on-sending-rtcp", G_CALLBACK(on_sending_rtcp), media, {});
  }
}

}  // namespace

void report_scene_time(GstRTSPMedia* media) {
  auto* clock = new SceneClock;
  g_object_set_data_full(G_OBJECT(media), "scene-clock", clock,
                         [](gpointer data) { delete static_cast<SceneClock*>(data); });
  g_autoptr(GstElement) tracks = gst_rtsp_media_get_element(media);
  g_autoptr(GstElement) video = gst_bin_get_by_name(GST_BIN(tracks), "pay0");
  g_autoptr(GstPad) packets = gst_element_get_static_pad(video, "src");
  gst_pad_add_probe(
      packets,
      static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_BUFFER_LIST),
      note_frame, clock, nullptr);
  g_signal_connect(media, "prepared", G_CALLBACK(watch_sessions), nullptr);
}
