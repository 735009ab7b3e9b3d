// SPDX-License-Identifier: LGPL-2.1-or-later
// Both series through real sources, autopluggers and decoders.

#include <gio/gio.h>
#include <gmock/gmock.h>

#include <condition_variable>

#include "tests/gst/elements/framing/streams.h"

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

// Collects the first buffers that a player puts out.
class Sink {
 public:
  explicit Sink(std::size_t wanted) : missing_(wanted) {}

  GstElement* make() { return watch(gst_element_factory_make("fakesink", nullptr)); }

  GstElement* watch(GstElement* sink) {
    g_object_set(sink, "signal-handoffs", TRUE, nullptr);
    g_signal_connect(sink, "handoff", G_CALLBACK(collect), this);
    return sink;
  }

  bool wait() {
    std::unique_lock lock(mutex_);
    return changed_.wait_for(lock, std::chrono::minutes(2), [this] { return missing_ == 0; });
  }

  Tap tap;

 private:
  static void collect(GstElement* /*sink*/, GstBuffer* buffer, GstPad* /*pad*/, Sink* self) {
    const std::scoped_lock lock(self->mutex_);
    if (self->missing_ == 0) return;
    self->tap.add(buffer);
    --self->missing_;
    self->changed_.notify_all();
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::size_t missing_;
};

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
  // For bare caps, GStreamer tries a temporary capsfilter on each new pad. Where that fails, the
  // pipeline's change of state can race with the filter's removal, behind any demuxer.
  const std::string video =
      " d. ! capsfilter caps=video/mpeg ! queue ! avdec_mpeg4 ! fakesink name=video";
  const std::string audio =
      " d. ! capsfilter caps=audio/mpeg ! queue ! avdec_aac ! fakesink name=audio";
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
  EXPECT_EQ(
      output_of("filesrc location=" + file_of(clip) + " ! decodebin ! capsfilter caps=video/x-raw")
          .size(),
      200U);
}

TEST_F(Playback, AutopluggersPlayBothSeries) {
  const std::pair<Chunks, std::size_t> cases[] = {
      {series_3000_clip(), 0},
      {series_6000_clip("MP4V", "avenc_mpeg4"), 0},
      {series_6000_clip("JPEG", "jpegenc"), 0},
      {series_6000_clip_with_audio(false), clip_audio_units},
      {packetized(series_6000_clip_with_audio(true), 1460), clip_audio_units}};
  for (const auto& [clip, audio_units] : cases) {
    // playbin3 1.22 stalls now and then on any file, so its decodebin3 stands in for it. That in
    // turn can lose an EOS that comes while it is starting, so the file is long and not played to
    // its end.
    const std::string path = file_of({joined(Chunks(75, joined(clip)))});
    const std::string decodebin3 =
        "filesrc location=" + path +
        " ! decodebin3 name=d d.video_0 ! queue ! fakesink name=video " +
        (audio_units > 0 ? "d.audio_0 ! queue ! fakesink name=audio" : "");
    for (const std::string& player :
         {"playbin uri=file://" + path, "playbin uri=pushfile://" + path, decodebin3}) {
      SCOPED_TRACE(player + ' ' + std::to_string(clip.size()));
      Sink video(clip_frames);
      Sink audio(audio_units);
      Pipeline pipeline(player);
      if (player == decodebin3) {
        video.watch(pipeline.element("video"));
        if (audio_units > 0) audio.watch(pipeline.element("audio"));
      } else {
        g_object_set(pipeline.get(), "video-sink", video.make(), "audio-sink", audio.make(),
                     nullptr);
      }
      pipeline.play();
      ASSERT_TRUE(video.wait() && audio.wait());
      expect_clip_records(video.tap);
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
