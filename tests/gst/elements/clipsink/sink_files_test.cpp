// SPDX-License-Identifier: LGPL-2.1-or-later
// The clip sink's files: their names, their containers and where they are cut.

#include <gst/app/gstappsrc.h>

#include <filesystem>

#include "bits/bit_reader.h"
#include "tests/gst/elements/clipsink/recorder_rig.h"

namespace cammeta {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr const char* calm = "motion=false";
constexpr const char* with_b_frames =
    "x264enc key-int-max=10 bframes=3 b-adapt=false option-string=scenecut=0 ! "
    "video/x-h264,stream-format=avc";

// Two clips, which start at 0 s and at 2 s.
void record_two_clips(RecorderRig& rig, const std::string& camera = "door") {
  const std::string id = ",camera-id=(string)\"" + camera + '"';
  rig.feed(0, 4, "motion=true" + id);
  rig.feed(5, 19, calm + id);
  rig.feed(20, 24, "motion=true" + id);
  ASSERT_EQ(rig.finish(), "");
}

TEST(SinkNames, HaveTheCameraTheTimeAndTheTriggerInFoldersOfTheirOwn) {
  RecorderRig rig({.location = "a/{camera}/{time:%Y/%m-%d}/{time:%H%M%S}_{trigger}_{time:%s}.mp4"});
  record_two_clips(rig);
  EXPECT_THAT(rig.clips(), ElementsAre("a/door/2023/11-14/221320_motion_1700000000.mp4",
                                       "a/door/2023/11-14/221322_motion_1700000002.mp4"));
  EXPECT_EQ(rig.files(), rig.clips());
  EXPECT_THAT(rig.warnings(), IsEmpty());
}

TEST(SinkNames, TakeThisMachinesTimeWhereTheCameraHasNone) {
  const gint64 before = g_get_real_time() / G_USEC_PER_SEC;
  RecorderRig rig({.location = "{time:%s}-{camera}.mp4"});
  rig.feed(0, 4, "motion=true,vendor=clockless");
  ASSERT_EQ(rig.finish(), "");
  ASSERT_THAT(rig.clips(), ElementsAre(testing::EndsWith("-unknown.mp4")));
  EXPECT_THAT(std::stoll(rig.clips()[0]),
              AllOf(testing::Ge(before), testing::Le(g_get_real_time() / G_USEC_PER_SEC)));
  EXPECT_FALSE(gst_structure_has_field(rig.clip_messages()[0], "start-unix-us"));
}

TEST(SinkNames, TakeTheTimeOfReceptionWhereTheCamerasClockIsAbsentOrWrong) {
  const gint64 received = first_unix_us + 3600 * gint64{G_USEC_PER_SEC};
  for (const std::string clock : {"", ",unix-us=(gint64)946684800000000"}) {
    RecorderRig rig({.location = "{camera}-{time:%H%M%S}.mp4"});
    for (int n = 0; n < 5; ++n) {
      rig.feed(n, n,
               "vendor=axis,motion=true,camera-id=door,received-unix-us=(gint64)" +
                   std::to_string(received + n * gint64{100'000}) + clock);
    }
    ASSERT_EQ(rig.finish(), "");
    ASSERT_THAT(rig.clips(), ElementsAre("door-231320.mp4"));
    gint64 start = 0;
    gst_structure_get_int64(rig.clip_messages()[0], "start-unix-us", &start);
    EXPECT_EQ(start, received);
    EXPECT_EQ(record_of(rig.pipeline().messages().named("cammeta-gate").at(0)).get(fields::unix_us),
              received);
  }
}

TEST(SinkNames, CameraTextStaysInsideOneName) {
  const std::pair<std::string, std::string> cases[] = {
      {"..", "_."},
      {"../../x", "_._.._x"},
      {"/etc/a:b\\012", "_etc_a_b_"},
      {"%d{trigger}", "%d{trigger}"},
      {std::string(95, 'a') + "ééé", std::string(95, 'a')}};
  for (const auto& [camera, name] : cases) {
    RecorderRig rig({.location = "{camera}/%d.mp4"});
    record_two_clips(rig, camera);
    EXPECT_THAT(rig.files(), ElementsAre(name + "/0.mp4", name + "/1.mp4"));
  }
}

TEST(SinkNames, ATakenNameGetsASuffix) {
  RecorderRig rig({.location = "{camera}.mp4"});
  write_file(rig.path("door.mp4"), ascii("evidence"));
  record_two_clips(rig);
  EXPECT_THAT(rig.clips(), ElementsAre("door-1.mp4", "door-2.mp4"));
  EXPECT_EQ(read_file(rig.path("door.mp4")), ascii("evidence"));
}

TEST(SinkNames, NumbersGoOnFromTheHighest) {
  const struct {
    std::string location, existing, other, next;
  } cases[] = {
      {"c%03d.mp4", "c041.mp4", "d900.mp4", "c042.mp4"},
      {"c%03d.mp4", "c1000.mp4", "c2000.txt", "c1001.mp4"},
      {"{camera}-{time:%H%M}%d.mp4", "door-09157.mp4", "yard-091599.mp4", "door-22138.mp4"},
      {"%d/{trigger}.mp4", "7/tamper.mp4", "x9/motion.mp4", "8/motion.mp4"}};
  for (const auto& test : cases) {
    RecorderRig rig({.location = test.location});
    for (const std::filesystem::path file : {rig.path(test.existing), rig.path(test.other)}) {
      std::filesystem::create_directories(file.parent_path());
      write_file(file, ascii("evidence"));
    }
    record_two_clips(rig);
    EXPECT_EQ(rig.clips().at(0), test.next);
  }
}

TEST(SinkNames, ABareTimeCodeOrAnUnknownFieldGetsAWarningThatShowsTheForm) {
  for (const char* location : {"%Y-%m-%d.mp4", "%F.mp4", "{date}%d.mp4"}) {
    RecorderRig rig({.location = location});
    EXPECT_THAT(rig.warnings(), ElementsAre(HasSubstr("{time:%Y"))) << location;
    record_two_clips(rig);
    EXPECT_EQ(rig.clips().size(), 2);
  }
}

TEST(SinkNames, AFolderThatCannotBeWrittenIsFoundAtTheStart) {
  Pipeline stops(
      "fakesrc is-live=true ! cammetaclipsink on-error=stop location=/dev/null/clips/%d.mp4");
  EXPECT_EQ(gst_element_set_state(stops.get(), GST_STATE_PAUSED), GST_STATE_CHANGE_FAILURE);
  EXPECT_THAT(stops.messages().texts(GST_MESSAGE_ERROR), ElementsAre(HasSubstr("/dev/null/clips")));
}

TEST(SinkNames, ByDefaultAMissingFolderStopsAFileButNotACamera) {
  for (const std::string is_live : {"true", "false"}) {
    Pipeline pipeline("videotestsrc num-buffers=3 is-live=" + is_live +
                      " ! jpegenc ! cammetaclipsink location=/dev/null/clips/%d.mp4");
    EXPECT_EQ(error_of(pipeline).find("/dev/null/clips") == std::string::npos, is_live == "true");
    EXPECT_THAT(pipeline.messages().texts(GST_MESSAGE_WARNING),
                testing::Contains(HasSubstr("/dev/null/clips")));
  }
}

TEST(SinkNames, DoubledSignsStandForThemselves) {
  RecorderRig rig({.location = "100%%d {{camera}/%d.mp4"});
  record_two_clips(rig);
  EXPECT_THAT(rig.files(), ElementsAre("100%d {camera}/0.mp4", "100%d {camera}/1.mp4"));
  EXPECT_THAT(rig.warnings(), IsEmpty());
}

TEST(SinkRecords, AreStoredOnceWhetherOrNotTheyAreThereAlready) {
  const TempDir dir;
  const auto record = [&](const std::string& name, const std::string& elements) {
    Pipeline(std::string("cammetatestsrc num-buffers=20 ! "
                         "video/x-raw,width=64,height=48 ! ") +
             h264_encoder + elements + " location=" + dir / name)
        .run();
    return dir / name;
  };
  const std::string plain = record("plain.mp4", " ! cammetaclipsink");
  const std::string inserted = record("inserted.mp4", " ! cammetainsert ! cammetaclipsink");
  const std::string only_inserted =
      record("only.mp4", " ! cammetainsert ! cammetaclipsink store-records=false");
  EXPECT_EQ(stored_records(plain).size(), 20);
  EXPECT_EQ(read_file(plain), read_file(inserted));
  EXPECT_EQ(read_file(plain), read_file(only_inserted));
  EXPECT_THAT(stored_records(record("none.mp4", " ! cammetaclipsink store-records=false")),
              IsEmpty());
}

TEST(SinkContainers, TakeEachCodec) {
  const std::string mpeg4 = "avenc_mpeg4 gop-size=10 ! mpeg4videoparse";
  const std::string h265 =
      "x265enc speed-preset=ultrafast option-string=log-level=none:pools=none "
      "tune=zerolatency ! h265parse ! video/x-h265,stream-format=hvc1";
  const struct {
    std::string location, video, sound;
  } cases[] = {{"%d.mp4", h264_encoder, "opusenc"},
               {"%d.mp4", h265, "lamemp3enc ! mpegaudioparse"},
               {"%d.mp4", "avenc_h263", aac_encoder},
               {"%d.mp4", h264_encoder, "alawenc"},
               {"%d.mp4", "jpegenc", "mulawenc"},
               {"%d.mp4", mpeg4, "audioconvert ! audio/x-raw,format=S16LE"},
               {"%d.mp4", "jpegenc", "audioconvert ! audio/x-raw,format=S16BE"},
               {"%d.mp4", h264_encoder, "avenc_mp2 ! mpegaudioparse"},
               {"%d.mkv", h264_encoder, "avenc_mp2 ! mpegaudioparse"},
               {"%d.mkv", h264_encoder, aac_encoder},
               {"%d.mkv", h265, "opusenc"},
               {"%d.mkv", mpeg4, "lamemp3enc ! mpegaudioparse"},
               {"%d.mkv", "avenc_h263 ! capssetter replace=true caps=video/x-h263", "mulawenc"},
               {"%d.MKV", "jpegenc ! capssetter replace=true caps=image/jpeg", "alawenc"},
               {"%d.mkv", "jpegenc", "audioconvert ! audio/x-raw,format=S16BE"}};
  for (const auto& test : cases) {
    SCOPED_TRACE(test.location + ": " + test.video + " and " + test.sound);
    RecorderRig rig(
        {.location = test.location, .video_encoder = test.video, .sound_encoder = test.sound});
    rig.feed(0, 19);
    ASSERT_EQ(rig.finish(), "");
    const Playback playback = play(rig.path(rig.clips().at(0)));
    EXPECT_EQ(playback.pictures, 20);
    EXPECT_NEAR(playback.sound, 2, 0.15);
    if (test.video.starts_with("avenc_h263")) {
      EXPECT_THAT(rig.warnings(), ElementsAre(HasSubstr("records are not stored")));
    } else {
      EXPECT_THAT(rig.warnings(), IsEmpty());
    }
  }
}

TEST(SinkContainers, SoundThatCannotBeStoredGetsOneWarningAndCostsNoVideo) {
  for (const char* encoder : {"avenc_g722", "audioconvert ! audio/x-raw,format=F32LE"}) {
    RecorderRig rig({.sink_properties = "on-error=stop", .sound_encoder = encoder});
    record_two_clips(rig);
    EXPECT_EQ(rig.clips().size(), 2);
    EXPECT_THAT(rig.warnings(), ElementsAre(HasSubstr("avenc_aac")));
  }
}

TEST(SinkContainers, OpusInMatroskaHasItsDelayAndItsPreRoll) {
  RecorderRig rig({.location = "%d.mkv", .sound_encoder = "opusenc"});
  rig.feed(0, 9);
  ASSERT_EQ(rig.finish(), "");
  // The file starts in mid-stream, so its header has no pre-skip, and the delay must agree.
  const ByteVector delays = hex("56aa 88 0000000000000000  56bb 88 0000000004c4b400");
  const ByteVector file = read_file(rig.path("0.mkv"));
  EXPECT_FALSE(std::ranges::search(file, delays).empty());
}

std::vector<std::string> top_level_boxes(const ByteVector& file) {
  std::vector<std::string> types;
  for (std::size_t at = 0; at + 16 <= file.size();) {
    types.emplace_back(as_text(Bytes(file).subspan(at + 4, 4)));
    const std::size_t size = BitReader(Bytes(file).subspan(at)).u32();
    at += size == 1 ? BitReader(Bytes(file).subspan(at + 8)).u64() : size;
  }
  return types;
}

TEST(SinkContainers, AFinishedFileIsAnOrdinaryOneThatKeepsItsTimesAndSeeks) {
  for (const std::string name : {"0.mp4", "0.mkv"}) {
    SCOPED_TRACE(name);
    RecorderRig rig(
        {.location = name, .video_encoder = with_b_frames, .sound_encoder = aac_encoder});
    rig.feed(0, 59);
    ASSERT_EQ(rig.finish(), "");
    if (name == "0.mp4") {
      EXPECT_THAT(top_level_boxes(read_file(rig.path(name))),
                  ElementsAre("ftyp", "mdat", "moov", "free"));
    }
    std::string times;
    for (int n = 0; n < 60; ++n) times += std::to_string(n / 10.0) + '\n';
    EXPECT_EQ(output_of("ffprobe -v error -select_streams v -show_entries frame=pts_time "
                        "-of default=nw=1:nk=1 " +
                        rig.path(name)),
              times);

    Pipeline player("filesrc location=" + rig.path(name) +
                    " ! decodebin ! capsfilter caps=video/x-raw ! fakesink name=sink");
    gst_element_set_state(player.get(), GST_STATE_PAUSED);
    ASSERT_EQ(settled(player), GST_STATE_CHANGE_SUCCESS);
    gint64 duration = 0;
    EXPECT_TRUE(gst_element_query_duration(player.get(), GST_FORMAT_TIME, &duration));
    EXPECT_NEAR(static_cast<double>(duration) / GST_SECOND, 6, 0.1);
    const Tap& shown = player.tap("sink");
    ASSERT_TRUE(gst_element_seek_simple(player.get(), GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                        4500 * GST_MSECOND));
    player.run();
    EXPECT_EQ(shown.buffers().size(), 15);
  }
}

TEST(SinkContainers, NewCodecDataWithTheSameSpsGetsANewFileUnlessTheFrameCarriesItsPps) {
  RecorderRig rig({});
  const auto change_caps = [&](std::uint8_t level) {
    auto* source = GST_APP_SRC(rig.pipeline().element("video"));
    const CapsPtr caps(gst_caps_make_writable(gst_app_src_get_caps(source)));
    ByteVector record = bytes_of(gst_value_get_buffer(
        gst_structure_get_value(gst_caps_get_structure(caps.get(), 0), "codec_data")));
    record[3] = level;
    gst_caps_set_simple(caps.get(), "codec_data", GST_TYPE_BUFFER, make_buffer(record).get(),
                        nullptr);
    gst_app_src_set_caps(source, caps.get());
  };
  rig.feed(0, 9);
  change_caps(30);
  rig.feed(10, 19);

  // x264 puts the sets ahead of every key frame, so they are taken out of this one.
  change_caps(31);
  BufferPtr key_frame = rig.picture(20);
  const ByteVector bytes = bytes_of(key_frame.get());
  std::size_t slice = 0;
  while ((bytes.at(slice + 4) & 0x1F) != 5)
    slice += 4 + BitReader(Bytes(bytes).subspan(slice)).u32();
  gst_buffer_resize(key_frame.get(), static_cast<gssize>(slice), -1);
  rig.push(std::move(key_frame));
  rig.feed(21, 29);
  ASSERT_EQ(rig.finish(), "");
  ASSERT_THAT(rig.clips(), ElementsAre("0.mp4", "1.mp4"));
  EXPECT_EQ(play(rig.path("1.mp4")).pictures, 10);
}

TEST(SinkContainers, ANewSpsGetsANewFileThoughTheFrameCarriesIt) {
  const auto source = [](const std::string& rate, const std::string& encoder) {
    return " videotestsrc num-buffers=5 ! video/x-raw,width=64,height=64,framerate=" + rate +
           " ! " + encoder + " ! both.";
  };
  for (const std::string encoder : {"x264enc tune=zerolatency speed-preset=ultrafast ! h264parse ! "
                                    "video/x-h264,stream-format=avc",
                                    "x265enc tune=zerolatency speed-preset=ultrafast "
                                    "option-string=log-level=none:pools=none:repeat-headers=1 ! "
                                    "h265parse ! video/x-h265,stream-format=hev1"}) {
    const TempDir dir;
    // The frame rate is in the SPS, and the picture size stays.
    Pipeline("concat name=both ! cammetaclipsink location=" + dir / "%d.mp4" +
             source("10/1", encoder) + source("5/1", encoder))
        .run();
    EXPECT_EQ(play(dir / "0.mp4").pictures, 5) << encoder;
    EXPECT_EQ(play(dir / "1.mp4").pictures, 5) << encoder;
  }
}

TEST(SinkLength, ALongClipGoesOnInNewFilesWithNothingLostOrRepeated) {
  for (const std::string location : {"%d.mp4", "%d.mkv"}) {
    RecorderRig rig({location, seconds("max-size-time", 1.5), with_b_frames, aac_encoder});
    rig.feed(0, 49, "motion=true,camera-id=door");
    ASSERT_EQ(rig.finish(), "");
    ASSERT_EQ(rig.clips().size(), 3);
    double sound = 0;
    for (int i = 0; i < 3; ++i) {
      const int pictures = i < 2 ? 20 : 10;
      const Playback playback = play(rig.path(rig.clips()[i]));
      EXPECT_EQ(playback.pictures, pictures);
      sound += playback.sound;

      const GstStructure* message = rig.clip_messages()[i];
      gint64 start = 0;
      gint64 end = 0;
      guint64 duration = 0;
      EXPECT_TRUE(gst_structure_get(message, "start-unix-us", G_TYPE_INT64, &start, "end-unix-us",
                                    G_TYPE_INT64, &end, "duration", G_TYPE_UINT64, &duration,
                                    nullptr));
      EXPECT_EQ(start, first_unix_us + i * gint64{2'000'000});
      EXPECT_EQ(end, start + pictures * gint64{100'000});
      EXPECT_EQ(duration, pictures * frame_time);
      EXPECT_STREQ(gst_structure_get_string(message, "camera-id"), "door");
      EXPECT_STREQ(gst_structure_get_string(message, "trigger"), "motion");
    }
    EXPECT_NEAR(sound, 5, 0.07);
    EXPECT_THAT(rig.warnings(), IsEmpty());
  }
}

TEST(SinkLength, AnOpenGopLosesNoPictureAtTheCut) {
  RecorderRig rig({.sink_properties = seconds("max-size-time", 4),
                   .video_encoder = "x265enc speed-preset=ultrafast key-int-max=10 "
                                    "option-string=log-level=none:pools=none:scenecut=0:open-gop=1 "
                                    "! h265parse ! video/x-h265,stream-format=hvc1"});
  rig.feed(0, 119);
  ASSERT_EQ(rig.finish(), "");
  ASSERT_EQ(rig.clips().size(), 3);
  for (const std::string& clip : rig.clips()) EXPECT_EQ(play(rig.path(clip)).pictures, 40);
}

}  // namespace
}  // namespace cammeta
