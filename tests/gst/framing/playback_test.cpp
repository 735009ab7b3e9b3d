// Both series through real sources, autopluggers and decoders.

#include <gio/gio.h>
#include <gmock/gmock.h>

#include "tests/gst/framing/streams.h"

namespace cammeta {
namespace {

void expect_clip_records(const Tap& tap) {
  const auto records = tap.records();
  ASSERT_EQ(records.size(), clip_frames);
  for (unsigned i = 0; i < records.size(); ++i) {
    EXPECT_EQ(records[i].get(fields::local_time), (epoch_ms + 40 * i) * 1000);
    EXPECT_EQ(records[i].get(fields::inputs), i % 2);
    EXPECT_EQ(count_metas(tap.buffers()[i]), 1);
  }
}

void collect(GstElement* /*sink*/, GstBuffer* buffer, GstPad* /*pad*/, Tap* tap) {
  tap->add(buffer);
}

GstElement* new_sink(Tap& tap) {
  GstElement* sink = gst_element_factory_make_full("fakesink", "signal-handoffs", TRUE, nullptr);
  g_signal_connect(sink, "handoff", G_CALLBACK(collect), &tap);
  return sink;
}

class Playback : public testing::Test {
 protected:
  std::string file_of(const Chunks& chunks) const {
    write_file(dir_ / "clip", joined(chunks));
    return dir_ / "clip";
  }

  std::string demuxer_of(const Chunks& chunks) const {
    return "filesrc location=" + file_of(chunks) + " ! vivotekdemux name=d ";
  }

 private:
  TempDir dir_;
};

TEST_F(Playback, MetasReachTheDecodedFramesOfEveryCodec) {
  const std::array<const char*, 3> cases[] = {
      {"MP4V", "avenc_mpeg4", "video/mpeg ! mpeg4videoparse ! avdec_mpeg4"},
      {"MP4V", "avenc_mpeg4", "avdec_mpeg4"},
      {"H263", "avenc_h263", "avdec_h263"},
      {"H264", "x264enc tune=zerolatency ! video/x-h264,stream-format=byte-stream",
       "h264parse ! avdec_h264"},
      {"JPEG", "jpegenc", "jpegdec"}};
  for (const auto& [fourcc, encoder, decoder] : cases) {
    SCOPED_TRACE(decoder);
    Pipeline pipeline(demuxer_of(packetized(series_6000_clip(fourcc, encoder), 500)) + "d. ! " +
                      decoder + " ! fakesink name=video");
    const Tap& video = pipeline.tap("video");
    pipeline.run();
    expect_clip_records(video);
  }
}

TEST_F(Playback, EitherBranchWorksAloneOrWithTheOther) {
  const std::string video = " d. ! video/mpeg ! queue ! avdec_mpeg4 ! fakesink name=video";
  const std::string audio = " d. ! audio/mpeg ! queue ! avdec_aac ! fakesink name=audio";
  for (const bool audio_first : {true, false}) {
    const std::string demuxer = demuxer_of(series_6000_clip_with_audio(audio_first));
    for (const std::string& branches : {video, audio, video + audio}) {
      Pipeline pipeline(demuxer + branches);
      const Tap* pictures = branches != audio ? &pipeline.tap("video") : nullptr;
      const Tap* sound = branches != video ? &pipeline.tap("audio") : nullptr;
      pipeline.run();
      if (pictures) expect_clip_records(*pictures);
      if (sound) {
        EXPECT_EQ(sound->buffers().size(), clip_audio_units);
      }
    }
  }
}

TEST_F(Playback, StockDecodersTakeTheSpeechCodecs) {
  // 20 ms each.
  const std::tuple<const char*, ByteVector, const char*> cases[] = {
      {"PCMU", ByteVector(160, 0x55), "mulawdec"},
      {"PCMA", ByteVector(160, 0x55), "alawdec"},
      {"G726", ByteVector(80, 0x55), "avdec_g726"},
      {"729A", ByteVector(20, 0x55), "avdec_g729"},
      {"GAMR", hex("3c") + ByteVector(31, 0x55), "avdec_amrnb"}};
  for (const auto& [fourcc, unit, decoder] : cases) {
    const Chunks clip{audio_packet(fourcc, 0, {unit, unit}).bytes(),
                      audio_packet(fourcc, 40, {unit}).bytes()};
    const Chunks samples =
        output_of(demuxer_of(clip) + "! " + decoder + " ! audioconvert ! audio/x-raw,format=U8");
    EXPECT_EQ(joined(samples).size(), 3 * 160U) << fourcc;
  }
}

TEST_F(Playback, DecodebinPlaysOnThoughAudioBeginsLate) {
  Chunks clip;
  const ByteVector picture = encode("jpegenc", 1, 16, 16)[0];
  for (int ms = 0; ms < 40'000; ms += 200) {
    clip.push_back(DataPacket{.ms = ms, .bitstream = picture}.bytes());
    if (ms > 3000) clip.push_back(audio_packet("PCMU", ms, {ByteVector(1600)}).bytes());
  }
  EXPECT_EQ(output_of("filesrc location=" + file_of(clip) + " ! decodebin ! video/x-raw").size(),
            200U);
}

TEST_F(Playback, AutopluggersPlayBothSeries) {
  const Chunks with_audio = series_6000_clip_with_audio(false);
  const std::pair<Chunks, std::size_t> cases[] = {
      {series_3000_clip(), 0},
      {series_6000_clip("MP4V", "avenc_mpeg4"), 0},
      {series_6000_clip("JPEG", "jpegenc"), 0},
      {with_audio, clip_audio_units},
      {packetized(series_6000_clip_with_audio(true), 1460), clip_audio_units}};
  for (const auto& [clip, audio_units] : cases) {
    for (const char* player : {"playbin uri=file://", "playbin3 uri=file://",
                               "playbin uri=pushfile://", "playbin3 uri=pushfile://"}) {
      SCOPED_TRACE(player + std::to_string(clip.size()));
      Tap video;
      Tap audio;
      Pipeline pipeline(player + file_of(clip));
      g_object_set(pipeline.get(), "video-sink", new_sink(video), "audio-sink", new_sink(audio),
                   nullptr);
      pipeline.play();
      const ObjectPtr<GstBus> bus(gst_element_get_bus(pipeline.get()));
      const MessagePtr end(gst_bus_timed_pop_filtered(
          bus.get(), 10 * GST_SECOND,
          static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR)));
      ASSERT_TRUE(end && GST_MESSAGE_TYPE(end.get()) == GST_MESSAGE_EOS);
      expect_clip_records(video);
      EXPECT_EQ(audio.buffers().size(), audio_units);
    }
  }
}

TEST_F(Playback, TakesDatagramsFromUdpsrc) {
  const ObjectPtr<GSocket> socket(
      g_socket_new(G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_DATAGRAM, G_SOCKET_PROTOCOL_UDP, nullptr));
  const ObjectPtr<GSocketAddress> any_port(g_inet_socket_address_new_from_string("127.0.0.1", 0));
  ASSERT_TRUE(g_socket_bind(socket.get(), any_port.get(), FALSE, nullptr));
  const ObjectPtr<GSocketAddress> address(g_socket_get_local_address(socket.get(), nullptr));

  // Few and small enough to wait in the socket's buffer.
  const Chunks packets =
      packetized(series_6000_clip("MP4V", "avenc_mpeg4 bitrate=20000"), 1460, 0xFFF8);
  Pipeline pipeline("udpsrc name=source caps=application/x-vivotek num-buffers=" +
                    std::to_string(packets.size()) +
                    " ! vivotekdemux ! avdec_mpeg4 ! fakesink name=video");
  g_object_set(pipeline.element("source"), "socket", socket.get(), nullptr);
  const Tap& video = pipeline.tap("video");
  for (const ByteVector& packet : packets) {
    g_socket_send_to(socket.get(), address.get(), as_text(packet).data(), packet.size(), nullptr,
                     nullptr);
  }
  pipeline.run();
  expect_clip_records(video);
}

}  // namespace
}  // namespace cammeta
