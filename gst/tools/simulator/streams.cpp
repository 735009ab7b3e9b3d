// SPDX-License-Identifier: LGPL-2.1-or-later

#include "streams.h"

#include "metadata_payloader.h"
#include "sender_reports.h"

namespace {

struct Codec {
  const char* name;
  const char* encoder;
  const char* encoder_settings;
  const char* payloader;
};

// Like a camera's: no delay, no B-frames, and a key frame every 25 frames.
constexpr Codec h264{"h264", "x264enc",
                     "tune=zerolatency speed-preset=ultrafast threads=1 key-int-max=25",
                     "rtph264pay config-interval=-1"};
constexpr Codec h265{"h265", "x265enc",
                     "tune=zerolatency speed-preset=ultrafast key-int-max=25 "
                     "option-string=pools=none:open-gop=0",
                     "rtph265pay config-interval=-1"};
// Without max-ptime, small frames would share a packet, and so an extension.
constexpr Codec mpeg4{"mpeg4", "avenc_mpeg4", "bitrate=2000000 gop-size=25",
                      "rtpmp4vpay max-ptime=1"};
constexpr Codec jpeg{"jpeg", "jpegenc", "", "rtpjpegpay"};

// RTP drops the JPEG segments that Axis and Sony use, so their JPEG is a matter for HTTP.
const std::pair<std::string, Codec> models[] = {
    {"axis", h264},    {"axis", h265},    {"axis", mpeg4},   {"sony", h264},
    {"sony", mpeg4},   {"vivotek", h264}, {"vivotek", h265}, {"vivotek", mpeg4},
    {"vivotek", jpeg}, {"onvif", h264},   {"onvif", h265},   {"plain", h264},
};

// Not wave=ticks: in GStreamer 1.22 it leaves samples unset, which can hang the encoder.
constexpr const char* aac_track =
    "audiotestsrc is-live=true volume=0.02 ! audio/x-raw,rate=16000,channels=1 "
    "! avenc_aac bitrate=32000 ! rtpmp4gpay pt=97";

bool is_installed(const char* element) {
  g_autoptr(GstElementFactory) factory = gst_element_factory_find(element);
  if (!factory) g_printerr("%s is not installed, so its streams are left out.\n", element);
  return factory != nullptr;
}

// The tracks of one client must agree on the time, so `now` is settled here.
std::string scene_source(const Stream& stream) {
  const Scene& scene = stream.scene;
  g_autoptr(GDateTime) now = g_date_time_new_now_local();
  g_autofree char* start = scene.start_time == "now" ? g_date_time_format_iso8601(now)
                                                     : g_strdup(scene.start_time.c_str());
  g_autofree char* source = g_strdup_printf(
      "cammetatestsrc is-live=true objects=%s start-time=\"%s\" "
      "! video/x-raw,format=I420,width=%d,height=%d,framerate=%d/1",
      stream.metadata.empty() && !stream.on_events ? "false" : "true", start, scene.width,
      scene.height, scene.frame_rate);
  return source;
}

Stream describe(const std::string& maker, const Codec& codec, const Scene& scene) {
  const std::string encode =
      std::string(" ! ") + codec.encoder + " name=encoder " + codec.encoder_settings;
  const std::string pay = std::string(" ! ") + codec.payloader;
  const std::string insert = " ! cammetainsert format=" + maker;
  Stream stream{.maker = maker,
                .path = "/" + maker + "/" + codec.name,
                .scene = scene,
                .video = encode + pay,
                .video_without_metadata = encode + pay};
  if (maker == "onvif") {
    stream.metadata = std::string(" ! cammetaextract name=extract ! fakesink async=false ") +
                      "extract.meta_src ! " + metadata_payloader_name + " pt=98";
  } else if (maker == "vivotek") {
    // Vivotek writes into the RTP header, the others into the video.
    stream.video = encode + pay + insert;
  } else if (maker != "plain") {
    stream.video = encode + insert + pay;
  }
  return stream;
}

bool client_gets_metadata(const Stream& stream) {
  if (stream.maker != "vivotek") return true;
  char* agent = nullptr;
  gst_rtsp_message_get_header(gst_rtsp_context_get_current()->request, GST_RTSP_HDR_USER_AGENT,
                              &agent, 0);
  return agent && g_str_has_prefix(agent, "RTPExPlayer");
}

// In GStreamer 1.22.0 the timestamps that come out of avenc_mpeg4 overflow. No encoder here holds
// frames back, so each frame can be given the time with which it went in.
GstPadProbeReturn restore_timestamp(GstPad* pad, GstPadProbeInfo* info, gpointer input_time) {
  GstClockTime& time = *static_cast<GstClockTime*>(input_time);
  GstBuffer* frame = gst_pad_probe_info_get_buffer(info);
  if (GST_PAD_IS_SINK(pad)) {
    time = GST_BUFFER_PTS(frame);
  } else if (GST_BUFFER_PTS(frame) > G_MAXINT64) {
    g_autoptr(GstEvent) event = gst_pad_get_sticky_event(pad, GST_EVENT_SEGMENT, 0);
    const GstSegment* segment = nullptr;
    gst_event_parse_segment(event, &segment);
    info->data = frame = gst_buffer_make_writable(frame);
    GST_BUFFER_PTS(frame) = GST_BUFFER_DTS(frame) = segment->start + time;
  }
  return GST_PAD_PROBE_OK;
}

void guard_timestamps(GstElement* encoder) {
  g_autoptr(GstPad) input = gst_element_get_static_pad(encoder, "sink");
  g_autoptr(GstPad) output = gst_element_get_static_pad(encoder, "src");
  GstClockTime* time = g_new0(GstClockTime, 1);
  gst_pad_add_probe(input, GST_PAD_PROBE_TYPE_BUFFER, restore_timestamp, time, nullptr);
  gst_pad_add_probe(output, GST_PAD_PROBE_TYPE_BUFFER, restore_timestamp, time, g_free);
}

// The server takes a track from each element named pay0, pay1 and so on. A bin by that name lets
// cammetainsert come after the payloader.
bool add_track(GstElement* media, const char* name, const std::string& description) {
  g_autoptr(GError) error = nullptr;
  GstElement* track = gst_parse_bin_from_description_full(description.c_str(), TRUE, nullptr,
                                                          GST_PARSE_FLAG_FATAL_ERRORS, &error);
  if (!track) {
    g_printerr("Cannot make a stream: %s\n", error->message);
    return false;
  }
  g_autoptr(GstElement) encoder = gst_bin_get_by_name(GST_BIN(track), "encoder");
  if (encoder) guard_timestamps(encoder);
  gst_element_set_name(track, name);
  return gst_bin_add(GST_BIN(media), track);
}

struct StreamFactory {
  GstRTSPMediaFactory parent;
  Stream* stream;
};

struct StreamFactoryClass {
  GstRTSPMediaFactoryClass parent_class;
};

G_DEFINE_TYPE(StreamFactory, stream_factory, GST_TYPE_RTSP_MEDIA_FACTORY)

GstElement* create_element(GstRTSPMediaFactory* factory, const GstRTSPUrl* /*url*/) {
  const Stream& stream = *reinterpret_cast<StreamFactory*>(factory)->stream;
  g_autoptr(GstElement) media = gst_bin_new(nullptr);
  const std::string scene = scene_source(stream);
  std::vector<std::string> tracks = {
      scene + (client_gets_metadata(stream) ? stream.video : stream.video_without_metadata)};
  if (!stream.audio.empty()) tracks.push_back(stream.audio);
  if (!stream.metadata.empty()) tracks.push_back(scene + stream.metadata);
  for (std::size_t i = 0; i < tracks.size(); ++i) {
    if (!add_track(media, ("pay" + std::to_string(i)).c_str(), tracks[i])) return nullptr;
  }
  return g_steal_pointer(&media);
}

void pass_on_events(GstElement* /*sink*/, GstBuffer* document, GstPad* /*pad*/, Stream* stream) {
  GstMapInfo map;
  if (!gst_buffer_map(document, &map, GST_MAP_READ)) return;
  stream->on_events({reinterpret_cast<const char*>(map.data), map.size});
  gst_buffer_unmap(document, &map);
}

void end_scene(GstRTSPMedia* /*media*/, Stream* stream) { stream->on_scene_end(); }

void configure_media(GstRTSPMediaFactory* factory, GstRTSPMedia* media) {
  report_scene_time(media);
  const Stream& original = *reinterpret_cast<StreamFactory*>(factory)->stream;
  if (!original.on_events) return;
  g_autoptr(GstElement) tracks = gst_rtsp_media_get_element(media);
  g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(tracks), "events");
  // The media may outlast its factory.
  auto* stream = new Stream(original);
  g_object_set_data_full(G_OBJECT(media), "stream", stream,
                         [](gpointer data) { delete static_cast<Stream*>(data); });
  g_signal_connect(sink, "handoff", G_CALLBACK(pass_on_events), stream);
  g_signal_connect(media, "unprepared", G_CALLBACK(end_scene), stream);
}

void finalize(GObject* object) {
  delete reinterpret_cast<StreamFactory*>(object)->stream;
  G_OBJECT_CLASS(stream_factory_parent_class)->finalize(object);
}

void stream_factory_class_init(StreamFactoryClass* factory_class) {
  G_OBJECT_CLASS(factory_class)->finalize = finalize;
  factory_class->parent_class.create_element = create_element;
  factory_class->parent_class.media_configure = configure_media;
}

void stream_factory_init(StreamFactory* /*self*/) {}

}  // namespace

std::vector<Stream> available_streams(const Scene& scene) {
  register_metadata_payloader();
  const bool has_audio = is_installed("avenc_aac");
  std::vector<Stream> streams;
  for (const auto& [maker, codec] : models) {
    if (!is_installed(codec.encoder)) continue;
    Stream stream = describe(maker, codec, scene);
    streams.push_back(stream);
    stream.path += "-audio";
    stream.audio = aac_track;
    if (has_audio) streams.push_back(stream);
  }
  return streams;
}

std::optional<Stream> pull_point_stream(const Scene& scene) {
  g_autoptr(GstElementFactory) encoder = gst_element_factory_find(h264.encoder);
  if (!encoder) return std::nullopt;
  Stream stream = describe("plain", h264, scene);
  stream.path = "/pull-point/h264";
  stream.video = " ! cammetaextract name=extract" + stream.video +
                 " extract.meta_src ! application/x-onvif-metadata"
                 " ! fakesink name=events async=false signal-handoffs=true";
  return stream;
}

GstRTSPMediaFactory* new_stream_factory(const Stream& stream) {
  auto* factory = static_cast<StreamFactory*>(g_object_new(stream_factory_get_type(), nullptr));
  factory->stream = new Stream(stream);
  gst_rtsp_media_factory_set_shared(&factory->parent, stream.on_events != nullptr);
  return &factory->parent;
}
