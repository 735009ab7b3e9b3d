// SPDX-License-Identifier: LGPL-2.1-or-later
// Real encoders, muxers, payloaders and decoders. The stream goes through a file, so that a meta
// that survived cannot pass for one that was read.

#include <gst/video/video-sei.h>

#include "tests/gst/elements/parse/streams.h"
#include "tests/support/pipeline.h"
#include "tests/support/specimens.h"

namespace cammeta {
namespace {

constexpr std::size_t frame_count = 30;
constexpr const char* x264 =
    "x264enc speed-preset=superfast bframes=2 key-int-max=12 option-string=slices=2 ! ";
constexpr const char* x265 =
    "x265enc speed-preset=ultrafast option-string=log-level=none ! h265parse ! ";

struct Route {
  const char* name;
  std::string write;
  std::string read;
};

std::ostream& operator<<(std::ostream& out, const Route& route) { return out << route.name; }
std::string name_of(const testing::TestParamInfo<Route>& info) { return info.param.name; }

class Routes : public testing::TestWithParam<Route> {
 protected:
  std::string camera_line(const std::string& steps, const std::string& name) const {
    return "cammetatestsrc name=camera num-buffers=" + std::to_string(frame_count) +
           " ! video/x-raw,format=I420,width=176,height=144 ! " + steps +
           " ! filesink location=" + folder / name;
  }

  // Returns what the simulated camera said.
  std::vector<Record> record(const std::string& steps, const std::string& name = "clip") {
    Pipeline pipeline(camera_line(steps, name));
    const Tap& camera = pipeline.tap("camera", "src");
    pipeline.run();
    EXPECT_THAT(pipeline.messages().texts(GST_MESSAGE_WARNING), IsEmpty());
    return camera.records();
  }

  struct Played {
    std::vector<Record> records;
    std::vector<ByteVector> pictures;
  };

  // Behind a tee no buffer is writable.
  Played play(const std::string& steps, const std::string& name = "clip") {
    Pipeline pipeline(
        "filesrc location=" + folder / name + " ! " + steps +
        " ! tee name=t ! queue ! videoscale ! video/x-raw,width=88,height=72 ! fakesink name=scaled"
        " t. ! queue ! fakesink name=sink");
    const Tap& sink = pipeline.tap("sink");
    const Tap& scaled = pipeline.tap("scaled");
    pipeline.run();
    Played played{scaled.records()};
    for (GstBuffer* buffer : sink.buffers()) played.pictures.push_back(bytes_of(buffer));
    for (GstBuffer* buffer : scaled.buffers()) {
      EXPECT_LE(count_metas(buffer), 1);
      const auto each = record_of(buffer);
      EXPECT_EQ(count_reference_timestamps(buffer), each && each->has(fields::unix_us));
    }
    return played;
  }

  TempDir folder;
};

class Makers : public Routes {};

TEST_P(Makers, EachDecodedFrameHasItsOwnRecord) {
  const auto sent = record(GetParam().write);
  const auto received = play(GetParam().read).records;
  ASSERT_EQ(received.size(), frame_count);
  for (std::size_t i = 0; i < frame_count; ++i) {
    // Whichever of these the maker has tells one frame from the next.
    const Field& clock = received[i].has(fields::ticks) ? static_cast<const Field&>(fields::ticks)
                         : received[i].has(fields::unix_us)
                             ? static_cast<const Field&>(fields::unix_us)
                             : fields::local_time;
    ASSERT_TRUE(received[i].has(clock));
    EXPECT_EQ(received[i].integer(clock), sent[i].integer(clock)) << i;
    EXPECT_EQ(received[i].get(fields::motion), sent[i].get(fields::motion)) << i;
    EXPECT_NE(received[i].get(fields::vendor), "test");
  }
}

std::string from_rtp(const std::string& encoding) {
  return "application/x-rtp-stream,media=video,clock-rate=90000,encoding-name=" + encoding +
         " ! rtpstreamdepay ! ";
}

// MPEG-4 over RTP is in loss/, which mends the timestamps of GStreamer 1.22.0's encoder.
std::vector<Route> maker_routes() {
  const std::string h264 = x264;
  const std::string h265 = x265;
  const std::string nal = "video/x-h264,stream-format=byte-stream,alignment=nal ! ";
  const std::string axis = "cammetainsert format=axis ! ";
  const std::string sony = "cammetainsert format=sony ! ";
  const std::string vivotek = " mtu=300 ! cammetainsert format=vivotek ! rtpstreampay";
  return {
      {"AxisH264", h264 + axis + "mp4mux", "qtdemux ! axisseiparse ! avdec_h264"},
      {"AxisH264Nal",
       h264 + "video/x-h264,stream-format=byte-stream ! h264parse ! " + nal + axis +
           "h264parse ! video/x-h264,alignment=au ! mpegtsmux",
       "tsdemux ! h264parse ! " + nal +
           "axisseiparse ! h264parse ! video/x-h264,stream-format=byte-stream,alignment=au ! "
           "avdec_h264"},
      {"AxisH264Raw", h264 + "cammetainsert format=axis", "h264parse ! axisseiparse ! avdec_h264"},
      {"AxisH265", h265 + axis + "matroskamux", "matroskademux ! axisseiparse ! avdec_h265"},
      {"AxisThroughAPayloader", h264 + axis + "mp4mux",
       "qtdemux ! axisseiparse ! rtph264pay mtu=200 ! rtph264depay ! h264parse ! avdec_h264"},
      {"AxisMpeg4", "avenc_mpeg4 ! " + axis + "avimux", "avidemux ! axisseiparse ! avdec_mpeg4"},
      {"AxisJpeg", "jpegenc ! " + axis + "multipartmux",
       "multipartdemux ! axisseiparse ! jpegparse ! jpegdec"},
      {"SonyH264", h264 + sony + "mpegtsmux",
       "tsdemux ! h264parse ! sonyuserdataparse ! avdec_h264"},
      {"SonyMpeg4", "avenc_mpeg4 ! " + sony + "identity",
       "cammetam4vparse ! sonyuserdataparse ! mpeg4videoparse ! avdec_mpeg4"},
      {"SonyJpeg", "jpegenc ! " + sony + "identity", "jpegparse ! sonyuserdataparse ! jpegdec"},
      {"VivotekJpeg", "jpegenc ! cammetainsert format=vivotek",
       "jpegparse ! vivotekextparse ! jpegdec"},
      {"VivotekRtpH264", h264 + "rtph264pay config-interval=-1" + vivotek,
       from_rtp("H264") +
           "vivotekextparse ! rtph264depay ! video/x-h264,stream-format=avc ! avdec_h264"},
      {"VivotekRtpH265", h265 + "rtph265pay config-interval=-1" + vivotek,
       from_rtp("H265") + "cammetaparse ! rtph265depay ! h265parse ! cammetaparse ! avdec_h265"},
      {"VivotekRtpJpeg", "jpegenc ! rtpjpegpay" + vivotek,
       from_rtp("JPEG") + "vivotekextparse ! rtpjpegdepay ! jpegdec"},
      {"Vivotek3000", "avenc_h263 ! cammetainsert format=vivotek ! video/x-vivotek-h263",
       "vivotekh263parse ! avdec_h263"},
      {"Vivotek6000Mpeg4", "avenc_mpeg4 ! cammetainsert format=vivotek ! application/x-vivotek",
       "application/x-vivotek ! vivotekdemux ! mpeg4videoparse ! avdec_mpeg4"},
      {"Vivotek6000H264",
       "x264enc tune=zerolatency ! cammetainsert format=vivotek ! application/x-vivotek",
       "application/x-vivotek ! vivotekdemux ! h264parse ! avdec_h264"},
  };
}

INSTANTIATE_TEST_SUITE_P(Pipelines, Makers, testing::ValuesIn(maker_routes()), name_of);

// Here `write` has a % where cammetainsert goes.
class Stored : public Routes {
 protected:
  static std::string with(const std::string& insert) {
    std::string steps = GetParam().write;
    return steps.replace(steps.find('%'), 1, insert);
  }

  static void expect_equal_but_carrier(std::vector<Record> received,
                                       const std::vector<Record>& sent) {
    for (Record& each : received) each.erase(fields::carrier);
    EXPECT_EQ(received, sent);
  }
};

TEST_P(Stored, EveryFieldComesBackAndThePicturesAreTheSame) {
  const auto sent = record(with("cammetainsert"));
  const Played played = play(GetParam().read);
  expect_equal_but_carrier(played.records, sent);
  record(with("identity"), "plain");
  EXPECT_TRUE(played.pictures == play(GetParam().read, "plain").pictures);
}

// This compares frames and not files, since the length of matroskamux's random track id varies.
TEST_P(Stored, InsertingTwiceDoesNotDoubleIt) {
  Pipeline pipeline(
      camera_line(with("cammetainsert name=once ! cammetainsert name=twice"), "clip"));
  const Tap& once = pipeline.tap("once", "src");
  const Tap& twice = pipeline.tap("twice", "src");
  pipeline.run();
  ASSERT_EQ(once.buffers().size(), frame_count);
  ASSERT_EQ(twice.buffers().size(), frame_count);
  for (std::size_t i = 0; i < frame_count; ++i) {
    EXPECT_EQ(gst_buffer_get_size(twice.buffers()[i]), gst_buffer_get_size(once.buffers()[i])) << i;
  }
}

TEST_P(Stored, SurvivesFfmpegsCopy) {
  const auto sent = record(with("cammetainsert"));
  const std::string command =
      "ffmpeg -nostdin -v error -i " + folder / "clip" + " -c copy -f mov " + folder / "copy";
  gint status = -1;
  g_spawn_command_line_sync(command.c_str(), nullptr, nullptr, &status, nullptr);
  ASSERT_EQ(status, 0);
  const std::string& read = GetParam().read;
  expect_equal_but_carrier(play("qtdemux " + read.substr(read.find('!')), "copy").records, sent);
}

std::vector<Route> stored_routes() {
  const std::string h264 = x264;
  const std::string h265 = x265;
  return {
      {"H264Mp4", h264 + "% ! mp4mux", "qtdemux ! cammetaparse ! avdec_h264"},
      {"H264Mkv", h264 + "% ! matroskamux", "matroskademux ! cammetaparse ! avdec_h264"},
      {"H264Ts", h264 + "% ! mpegtsmux", "tsdemux ! h264parse ! cammetaparse ! avdec_h264"},
      {"H265Mp4", h265 + "% ! mp4mux", "qtdemux ! cammetaparse ! avdec_h265"},
      {"H265Ts", h265 + "% ! mpegtsmux", "tsdemux ! h265parse ! cammetaparse ! avdec_h265"},
      {"Mpeg4Mp4", "avenc_mpeg4 ! % ! mp4mux", "qtdemux ! cammetaparse ! avdec_mpeg4"},
      {"JpegMkv", "jpegenc ! % ! matroskamux", "matroskademux ! cammetaparse ! jpegdec"},
  };
}

INSTANTIATE_TEST_SUITE_P(Pipelines, Stored, testing::ValuesIn(stored_routes()), name_of);

TEST_F(Routes, Mpeg4videoparseUpstreamIsNamedOnceWithTheCure) {
  record("avenc_mpeg4 ! cammetainsert format=sony");
  for (const auto& [parser, warnings] :
       {std::pair{"mpeg4videoparse ! queue", 1U}, {"parsebin", 1U}, {"cammetam4vparse", 0U}}) {
    Pipeline pipeline("filesrc location=" + folder / "clip" + " ! " + parser +
                      " ! sonyuserdataparse ! fakesink");
    pipeline.run();
    const auto texts = pipeline.messages().texts(GST_MESSAGE_WARNING);
    EXPECT_EQ(texts.size(), warnings) << parser;
    EXPECT_THAT(texts, testing::Each(HasSubstr("cammetam4vparse")));
  }
}

TEST_F(Routes, ASeekLeavesNoRecordFromBefore) {
  const auto sent = record(
      std::string("x264enc tune=zerolatency key-int-max=10 ! cammetainsert format=axis ! mp4mux"));
  Pipeline pipeline(
      "filesrc location=" + folder / "clip" +
      " ! qtdemux ! axisseiparse hold-time=9000000000 ! avdec_h264 ! fakesink name=sink");
  gst_element_set_state(pipeline.get(), GST_STATE_PAUSED);
  ASSERT_TRUE(pipeline.messages().wait_for(GST_MESSAGE_ASYNC_DONE, 60 * GST_SECOND));
  const Tap& sink = pipeline.tap("sink");
  ASSERT_TRUE(gst_element_seek_simple(pipeline.get(), GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                      800 * GST_MSECOND));
  pipeline.run();
  EXPECT_EQ(sink.records().at(0).get(fields::unix_us), sent[20].get(fields::unix_us));
  EXPECT_EQ(pipeline.messages().named("cammeta-reset").size(), 2U);
}

TEST(Insert, SaysOnceWhatItCannotWriteAndPassesTheVideo) {
  Harness harness("cammetainsert format=vivotek", h264_caps);
  Record record;
  record.set_utc(axis_time_us);
  for (int i = 0; i < 3; ++i) {
    BufferPtr frame = make_buffer(h264_slice());
    attach_meta(frame.get(), record);
    EXPECT_EQ(bytes_of(harness.pass(std::move(frame)).get()), h264_slice());
  }
  EXPECT_THAT(harness.messages().texts(GST_MESSAGE_WARNING),
              ElementsAre(HasSubstr("after the RTP payloader")));
}

TEST(Insert, DoesNotStoreHeldRecords) {
  Harness harness("axisseiparse hold-time=1000000000 ! cammetainsert", h264_caps);
  EXPECT_GT(gst_buffer_get_size(harness.pass(at_ms(h264_frame(axis_time()), 0)).get()),
            h264_frame(axis_time()).size());
  const BufferPtr held = harness.pass(at_ms(h264_slice(), 40));
  EXPECT_TRUE(record_in(held).is(fields::held));
  EXPECT_EQ(bytes_of(held.get()), h264_slice());
}

TEST(Insert, WritesVivotekAudio) {
  Record record;
  record.set_utc(axis_time_us);
  record.set(fields::audio_rate, 8000);
  const char* caps = "application/x-rtp,media=audio,clock-rate=8000,payload=0";
  BufferPtr packet = make_buffer(Rtp{}.bytes());
  attach_meta(packet.get(), record);
  const ByteVector bytes =
      bytes_of(Harness("cammetainsert format=vivotek", caps).pass(std::move(packet)).get());
  EXPECT_THAT(std::string(as_text(bytes)), HasSubstr("PCMU"));
  EXPECT_EQ(
      record_in(Harness("vivotekextparse", caps).pass(make_buffer(bytes))).get(fields::audio_rate),
      8000U);
}

TEST(Onvif, AgreesWithRtponviftimestamp) {
  // 2020-02-29T12:00:01Z, in nanoseconds since 1900.
  Pipeline pipeline(
      "videotestsrc num-buffers=10 ! video/x-raw,format=I420,framerate=25/1 ! jpegenc ! "
      "rtpjpegpay ! rtponviftimestamp ntp-offset=3791966401000000000 cseq=7 ! cammetaparse ! "
      "rtpjpegdepay ! "
      "jpegdec ! fakesink name=sink");
  const Tap& sink = pipeline.tap("sink");
  pipeline.run();
  const auto records = sink.records();
  ASSERT_EQ(records.size(), 10U);
  for (std::int64_t i = 0; i < 10; ++i) {
    EXPECT_EQ(records[i].get(fields::unix_us), 1582977601'000000 + i * 40'000);
  }
}

TEST(Misb, AgreesWithGStreamersReader) {
  ByteVector stamp = hex("1f 0005 ff 9fb5 ff b3e2 ff a2d0");
  GstVideoSEIUserDataUnregisteredMeta theirs{.data = stamp.data(), .size = stamp.size()};
  std::ranges::copy(ascii("MISPmicrosectime"), theirs.uuid);
  guint8 status = 0;
  guint64 us = 0;
  ASSERT_TRUE(
      gst_video_sei_user_data_unregistered_parse_precision_time_stamp(&theirs, &status, &us));

  Harness harness("cammetaparse", h264_caps);
  const BufferPtr out = harness.pass(make_buffer(h264_frame(ascii("MISPmicrosectime") + stamp)));
  guint our_status = 0;
  gst_structure_get_uint(find_meta(out.get()), "misb-status", &our_status);
  EXPECT_EQ(our_status, status);
  EXPECT_EQ(record_in(out).get(fields::unix_us), static_cast<std::int64_t>(us));
}

}  // namespace
}  // namespace cammeta
