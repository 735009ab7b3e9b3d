// SPDX-License-Identifier: LGPL-2.1-or-later
// Real encoders, muxers and decoders. The simulated camera sees motion from 1 to 3 and 6 to 8 s.

#include "tests/gst/elements/gate/rig.h"
#include "tests/support/pipeline.h"

namespace cammeta {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::string camera(int frames = 250, const std::string& size = "width=64,height=48") {
  return " cammetatestsrc num-buffers=" + std::to_string(frames) + " ! video/x-raw," + size + " ! ";
}
std::string gate() {
  return " ! cammetagate name=gate" + seconds("pre-roll", 0.3) + seconds("post-roll", 0.4);
}
constexpr const char* x264 =
    "x264enc speed-preset=veryfast key-int-max=10 option-string=scenecut=0";
constexpr const char* aac = " audiotestsrc num-buffers=430 ! avenc_aac ! ";

std::vector<std::string> clips_of(Pipeline& pipeline) {
  std::vector<std::string> locations;
  for (GstMessage* message : pipeline.messages().named("cammeta-clip")) {
    locations.emplace_back(
        gst_structure_get_string(gst_message_get_structure(message), "location"));
  }
  return locations;
}

// In seconds.
double length_of(const std::string& file, const std::string& track, const std::string& decoder) {
  Pipeline player("filesrc location=" + file + " ! qtdemux name=d d." + track + " ! " + decoder +
                  " ! fakesink name=sink");
  const Tap& decoded = player.tap("sink");
  player.run();
  GstClockTime total = 0;
  for (const GstBuffer* buffer : decoded.buffers()) total += buffer->duration;
  return static_cast<double>(total) / GST_SECOND;
}

void probe(GstElement* element, const char* pad, GstPadProbeCallback callback, gpointer data) {
  gst_pad_add_probe(ObjectPtr<GstPad>(gst_element_get_static_pad(element, pad)).get(),
                    GST_PAD_PROBE_TYPE_BUFFER, callback, data, nullptr);
}

// avenc_mpeg4 of GStreamer 1.22.0 gives every frame the same timestamp.
GstPadProbeReturn restamp(GstPad* pad, GstPadProbeInfo* info, gpointer next) {
  const GstSegment* segment = nullptr;
  const EventPtr event(gst_pad_get_sticky_event(pad, GST_EVENT_SEGMENT, 0));
  gst_event_parse_segment(event.get(), &segment);
  GstClockTime& time = *static_cast<GstClockTime*>(next);
  GstBuffer* buffer = gst_buffer_make_writable(gst_pad_probe_info_get_buffer(info));
  buffer->pts = buffer->dts = segment->start + std::exchange(time, time + buffer->duration);
  info->data = buffer;
  return GST_PAD_PROBE_OK;
}

// Leaves the parameter sets only on the first frame.
GstPadProbeReturn strip_sets(GstPad* /*pad*/, GstPadProbeInfo* info, gpointer seen) {
  GstBuffer* buffer = gst_pad_probe_info_get_buffer(info);
  if (GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT)) return GST_PAD_PROBE_OK;
  if (!std::exchange(*static_cast<bool*>(seen), true)) return GST_PAD_PROBE_OK;
  const std::size_t slice = as_text(bytes_of(buffer)).find(std::string_view("\0\0\1\x65", 4));
  info->data = gst_buffer_make_writable(buffer);
  gst_buffer_resize(GST_BUFFER(info->data), static_cast<gssize>(slice), -1);
  return GST_PAD_PROBE_OK;
}

TEST(GateClips, PlayThoughTheParameterSetsCameOnlyOnce) {
  Pipeline pipeline(camera() + x264 + " ! video/x-h264,stream-format=byte-stream" + gate() +
                    " ! avdec_h264 ! fakesink name=sink");
  bool seen = false;
  probe(pipeline.element("gate"), "sink", strip_sets, &seen);
  const Tap& passed = pipeline.tap("gate", "src");
  const Tap& decoded = pipeline.tap("sink");
  pipeline.run();
  EXPECT_GT(passed.buffers().size(), 140);
  EXPECT_EQ(decoded.buffers().size(), passed.buffers().size());
}

TEST(GateClips, EachIsAnMp4AsLongAsItsEvent) {
  const std::pair<std::string, std::string> codecs[] = {
      {x264, "avdec_h264"},
      {"x265enc speed-preset=ultrafast key-int-max=10 option-string=scenecut=0:log-level=none ! "
       "h265parse",
       "avdec_h265"},
      {"avenc_mpeg4 gop-size=10 name=mpeg4", "avdec_mpeg4"}};
  for (const auto& [encoder, decoder] : codecs) {
    SCOPED_TRACE(encoder);
    const TempDir dir;
    Pipeline pipeline(camera(250, "width=64,height=64") + encoder + gate() +
                      " trigger=motion ! cammetaclipsink name=sink location=" + dir / "%02d.mp4" +
                      aac + "gate.sink_0 gate.src_0 ! sink.audio_0");
    GstClockTime next = 0;
    if (decoder == "avdec_mpeg4") probe(pipeline.element("mpeg4"), "src", restamp, &next);
    pipeline.run();
    ASSERT_THAT(clips_of(pipeline), ElementsAre(dir / "00.mp4", dir / "01.mp4"));
    for (const std::string& clip : clips_of(pipeline)) {
      const double video = length_of(clip, "video_0", decoder);
      // Up to a GOP more before, and a run of B-frames more after.
      EXPECT_THAT(video, testing::AllOf(testing::Ge(2.7), testing::Le(3.4)));
      EXPECT_NEAR(length_of(clip, "audio_0", "avdec_aac"), video, 0.1);
    }
  }
}

TEST(GateClips, MuxersDoNotStallWithOneThreadAndNoQueues) {
  const TempDir dir;
  Pipeline(camera() + x264 + " ! queue ! matroskamux name=mux ! filesink location=" + dir / "in" +
           aac + "queue ! mux.")
      .run();
  for (const std::string muxer : {"mp4mux", "matroskamux", "mpegtsmux"}) {
    // With no records, silence opens the gate at 6 s, and those six seconds leave at once.
    Pipeline pipeline(
        "filesrc location=" + dir / "in" + " ! matroskademux name=d d.video_0 ! " +
        "h264parse ! cammetagate name=gate on-silence=open" + seconds("timeout", 6) +
        seconds("pre-roll", 4) + " ! " + muxer + " name=mux ! fakesink " +
        "d.audio_0 ! gate.sink_0 gate.src_0 ! capsfilter caps=audio/mpeg name=audio ! mux.");
    const Tap& video = pipeline.tap("gate", "src");
    const Tap& audio = pipeline.tap("audio");
    pipeline.run();
    EXPECT_EQ(video.buffers().size(), 250) << muxer;
    EXPECT_NEAR(static_cast<double>(audio.buffers().size()), 430, 3) << muxer;
  }
}

TEST(GateClips, SinksPrerollWhileClosedAndAfterASeek) {
  Pipeline pipeline("cammetatestsrc ! jpegenc ! cammetagate trigger=audio-alarm ! fakesink");
  gst_element_set_state(pipeline.get(), GST_STATE_PAUSED);
  ASSERT_EQ(settled(pipeline), GST_STATE_CHANGE_SUCCESS);
  ASSERT_TRUE(gst_element_seek_simple(pipeline.get(), GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                      5 * GST_SECOND));
  EXPECT_EQ(settled(pipeline), GST_STATE_CHANGE_SUCCESS);
}

TEST(GateClips, SeeksAndNewSettingsWhileRecordingLeaveOnlyWholeFiles) {
  const TempDir dir;
  Pipeline(camera() + x264 + " ! cammetainsert ! queue ! mp4mux name=mux ! filesink location=" +
           dir / "in" + aac + "queue ! mux.")
      .run();
  Pipeline pipeline("filesrc location=" + dir / "in" + " ! qtdemux name=d d.video_0 ! queue ! " +
                    "identity sleep-time=200 ! cammetaparse" + gate() +
                    " ! cammetaclipsink name=sink location=" + dir / "%d.mp4" +
                    " d.audio_0 ! queue ! gate.sink_0 gate.src_0 ! sink.audio_0");
  const Tap& arrived = pipeline.tap("gate");
  pipeline.play();
  for (int round = 0; round < 30; ++round) {
    const std::size_t before = arrived.buffers().size();
    if (round > 0) {
      ASSERT_TRUE(gst_element_seek_simple(pipeline.get(), GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                          round % 7 * GST_SECOND));
    }
    g_object_set(pipeline.element("gate"), "trigger", round % 2 ? "any" : "auto", "pre-roll",
                 round % 3 * GST_SECOND, nullptr);
    ASSERT_TRUE(eventually([&] { return arrived.buffers().size() > before + 2 * round; }));
  }
  pipeline.run();
  EXPECT_GT(clips_of(pipeline).size(), 5);
  for (const std::string& clip : clips_of(pipeline)) {
    // Not played, since qtdemux takes a clip that a seek cut to one frame for a cover picture.
    EXPECT_THAT(std::string(as_text(read_file(clip))),
                testing::AllOf(HasSubstr("moov"), HasSubstr("avcC")));
  }
}

TEST(ClipSink, WritesNothingWithoutAnAlarmAndOverwritesNothing) {
  const TempDir dir;
  const std::string sink = " ! cammetaclipsink location=" + dir / "%d.mp4";
  Pipeline(camera(20) + x264 + gate() + sink).run();
  EXPECT_TRUE(std::filesystem::is_empty(dir / ""));

  write_file(dir / "0.mp4", ascii("evidence"));
  Pipeline pipeline(camera(40) + x264 + gate() + sink);
  pipeline.run();
  EXPECT_THAT(clips_of(pipeline), ElementsAre(dir / "1.mp4"));
  EXPECT_EQ(read_file(dir / "0.mp4"), ascii("evidence"));
}

TEST(ClipSink, CompletesTheFileWhenStoppedWithoutEos) {
  const TempDir dir;
  Pipeline pipeline(camera(-1) + x264 + gate() + seconds("post-roll", 1e6) +
                    " ! cammetaclipsink name=sink location=" + dir / "%d.mp4" +
                    " audiotestsrc ! avenc_aac ! gate.sink_0 gate.src_0 ! sink.audio_0");
  const Tap& written = pipeline.tap("sink", "video");
  pipeline.play();
  ASSERT_TRUE(eventually([&] { return written.buffers().size() > 50; }));
  gst_element_set_state(pipeline.get(), GST_STATE_NULL);
  EXPECT_GE(length_of(dir / "0.mp4", "video_0", "avdec_h264"), 2);
}

TEST(ClipSink, ANewPictureSizeGetsANewFile) {
  const TempDir dir;
  Pipeline pipeline("concat name=both ! " + (x264 + gate()) + " on-silence=open timeout=1 " +
                    "trigger=audio-alarm ! cammetaclipsink location=" + dir / "%d.mp4" +
                    camera(25) + "both." + camera(25, "width=96,height=48") + "both.");
  pipeline.run();
  ASSERT_EQ(clips_of(pipeline).size(), 2);
  EXPECT_NEAR(length_of(dir / "1.mp4", "video_0", "avdec_h264"), 1, 0.05);
}

TEST(ClipSink, FinishesALiveClipWhoseAudioHasDiedOrNeverCame) {
  for (const char* never_came : {"false", "true"}) {
    const TempDir dir;
    Pipeline pipeline(
        "cammetatestsrc is-live=true ! " + std::string(x264) + " tune=zerolatency" + gate() +
        " trigger=input-1 ! cammetaclipsink name=sink location=" + dir / "%d.mp4" +
        " audiotestsrc is-live=true ! avenc_aac ! valve name=mute drop=" + never_came +
        " ! gate.sink_0 gate.src_0 ! sink.audio_0");
    const Tap& written = pipeline.tap("sink", "video");
    pipeline.play();
    ASSERT_TRUE(eventually([&] { return !written.buffers().empty(); }));
    g_object_set(pipeline.element("mute"), "drop", TRUE, nullptr);
    ASSERT_TRUE(eventually([&] { return !clips_of(pipeline).empty(); }));
    EXPECT_GE(length_of(dir / "0.mp4", "video_0", "avdec_h264"), 1.7);
    EXPECT_THAT(pipeline.messages().texts(GST_MESSAGE_ERROR), IsEmpty());
  }
}

TEST(ClipSink, NamesWhatIsWrong) {
  const TempDir dir;
  write_file(dir / "file", ascii("not a folder"));
  const std::pair<std::string, std::string> cases[] = {
      {gate() + " ! cammetaclipsink location=" + dir / "%s.mp4", "%d or %05d"},
      {gate() + " ! cammetaclipsink location=" + dir / "file/%d.mp4", "file/%d.mp4: Not a dir"}};
  for (const auto& [tail, cause] : cases) {
    Pipeline pipeline(camera(50) + x264 + tail);
    EXPECT_THAT([&] { pipeline.run(); }, testing::ThrowsMessage<std::exception>(HasSubstr(cause)));
  }
}

}  // namespace
}  // namespace cammeta
