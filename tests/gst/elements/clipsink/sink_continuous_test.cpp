// SPDX-License-Identifier: LGPL-2.1-or-later
// The clip sink with no gate before it.

#include <cmath>
#include <utility>

#include "tests/gst/elements/clipsink/faulty_disk.h"
#include "tests/gst/elements/clipsink/recorder_rig.h"

namespace cammeta {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr const char* no_alarm = "motion=false,camera-id=yard";

RecorderSetup continuous(const std::string& properties = "", bool is_live = true) {
  return {"%d.mp4", properties, h264_encoder, "alawenc", is_live, false};
}

// The length of each file's video and sound, in frames of the video.
Spans lengths_of(RecorderRig& rig) {
  Spans lengths;
  for (const std::string& clip : rig.clips()) {
    const Playback playback = play(rig.path(clip));
    lengths.emplace_back(playback.pictures, static_cast<int>(std::lround(playback.sound * 10)));
  }
  return lengths;
}

TEST(SinkContinuous, RecordsEverythingWithNothingLostOrRepeatedBetweenFiles) {
  for (const bool is_live : {true, false}) {
    RecorderSetup setup = continuous(seconds("max-size-time", 2), is_live);
    setup.location = "{camera}/{time:%M%S}_{trigger}.mp4";
    RecorderRig rig(setup);
    rig.feed(0, 49, no_alarm);
    ASSERT_EQ(rig.finish(), "");
    EXPECT_THAT(rig.clips(), ElementsAre("yard/1320_continuous.mp4", "yard/1322_continuous.mp4",
                                         "yard/1324_continuous.mp4"));
    EXPECT_EQ(lengths_of(rig), (Spans{{20, 20}, {20, 20}, {10, 10}}));
    gint64 expected = first_unix_us;
    for (const std::string& clip : rig.clips()) {
      for (const Record& record : stored_records(rig.path(clip))) {
        EXPECT_EQ(record.get(fields::unix_us), std::exchange(expected, expected + 100'000));
      }
    }
    EXPECT_EQ(expected, first_unix_us + 5'000'000);
    EXPECT_THAT(rig.warnings(), IsEmpty());
  }
}

TEST(SinkContinuous, AnUnfinishedFilePlaysWithItsSoundAndRecords) {
  for (const char* video_encoder : {h264_encoder, "jpegenc"}) {
    RecorderSetup setup = continuous("", false);
    setup.video_encoder = video_encoder;
    RecorderRig rig(setup);
    const FaultyDisk disk;
    FaultyDisk::keep_states();
    rig.feed(0, 19, no_alarm);
    ASSERT_EQ(rig.finish(), "");
    // The last two writes are the index and the finished header.
    const std::vector<ByteVector> states = FaultyDisk::written_states();
    write_file(rig.path("crashed"), states.at(states.size() - 3));
    const Playback playback = play(rig.path("crashed"));
    EXPECT_EQ(playback.pictures, 20);
    EXPECT_NEAR(playback.sound, 2, 0.05);
    EXPECT_EQ(stored_records(rig.path("crashed")).size(), 20);
  }
}

TEST(SinkContinuous, G711ThatDropsOutReturnsInItsPlaceWithAWarning) {
  RecorderRig rig(continuous("", false));
  rig.feed(0, 9, no_alarm);
  rig.mute(true);
  rig.feed(10, 49, no_alarm);
  rig.mute(false);
  rig.feed(50, 59, no_alarm);
  ASSERT_EQ(rig.finish(), "");
  const Playback playback = play(rig.path("0.mp4"));
  EXPECT_EQ(playback.pictures, 60);
  EXPECT_NEAR(playback.sound_end, 6, 0.05);
  EXPECT_THAT(rig.warnings(), ElementsAre(HasSubstr("No sound has come")));
}

TEST(SinkContinuous, StartsAtTheFirstKeyFrameWithNoComplaint) {
  RecorderRig rig(continuous("", false));
  rig.feed(4, 29, no_alarm);
  ASSERT_EQ(rig.finish(), "");
  ASSERT_EQ(rig.clips().size(), 1);
  EXPECT_EQ(play(rig.path("0.mp4")).pictures, 20);
  EXPECT_NEAR(play(rig.path("0.mp4")).sound, 2, 0.1);
  EXPECT_THAT(rig.warnings(), IsEmpty());
}

TEST(SinkContinuous, AnOutageFinishesTheFileAtOnce) {
  RecorderRig rig(continuous());
  rig.feed(0, 14, no_alarm);
  ASSERT_TRUE(rig.sink_gets(15));
  rig.send_to_all(offline_event());
  ASSERT_TRUE(eventually([&] { return !rig.clips().empty(); }));
  // Each failed attempt to connect may say so again.
  rig.send_to_all(offline_event());
  rig.feed(100, 109, no_alarm);
  ASSERT_EQ(rig.finish(), "");
  EXPECT_EQ(lengths_of(rig), (Spans{{15, 15}, {10, 10}}));
  EXPECT_THAT(rig.warnings(), IsEmpty());
}

TEST(SinkContinuous, AMicrophoneThatKnowsNothingOfTheOutageIsRecordedAfterIt) {
  RecorderRig rig(continuous());
  const Tap& heard = rig.pipeline().tap("sink", "audio_0");
  rig.feed(0, 14, no_alarm);
  ASSERT_TRUE(rig.sink_gets(15));
  const ObjectPtr<GstPad> video(gst_element_get_static_pad(rig.pipeline().element("video"), "src"));
  gst_pad_push_event(video.get(), offline_event());
  ASSERT_TRUE(eventually([&] { return !rig.clips().empty() && heard.buffers().size() == 30; }));
  rig.push(rig.picture(100, no_alarm));
  ASSERT_TRUE(rig.sink_gets(16));
  rig.wait_for_video_push();
  rig.feed(101, 104, no_alarm);
  ASSERT_EQ(rig.finish(), "");
  EXPECT_EQ(lengths_of(rig), (Spans{{15, 15}, {5, 4}}));
}

TEST(SinkContinuous, TimestampsThatStartAgainGetANewFileWithItsOwnSound) {
  RecorderRig rig(continuous("", false));
  rig.feed(50, 69, no_alarm);
  rig.feed(0, 9, no_alarm);
  ASSERT_EQ(rig.finish(), "");
  EXPECT_EQ(lengths_of(rig), (Spans{{20, 20}, {10, 10}}));
  EXPECT_THAT(rig.warnings(), IsEmpty());
}

TEST(SinkContinuous, AnOpenGopAtTheStartLosesOnlyThePicturesThatCannotBeDecoded) {
  RecorderRig rig({.video_encoder = "x265enc speed-preset=ultrafast key-int-max=10 "
                                    "option-string=log-level=none:pools=none:scenecut=0:open-gop=1 "
                                    "! h265parse ! video/x-h265,stream-format=hvc1",
                   .has_gate = false});
  rig.feed(3, 119, no_alarm);
  ASSERT_EQ(rig.finish(), "");
  EXPECT_EQ(play(rig.path("0.mp4")).pictures, 110);
}

TEST(SinkContinuous, OneCameraFeedsAContinuousSinkAndAGatedOne) {
  const TempDir dir;
  Pipeline(std::string("cammetatestsrc num-buffers=125 ! video/x-raw,width=64,height=48 ! ") +
           h264_encoder +
           " ! tee name=both both. ! queue ! cammetaclipsink location=" + dir / "all.mp4" +
           " both. ! queue ! cammetagate trigger=motion pre-roll=0 post-roll=0 ! cammetaclipsink "
           "location=" +
           dir / "event.mp4")
      .run();
  EXPECT_EQ(stored_records(dir / "all.mp4").size(), 125);
  EXPECT_NEAR(static_cast<double>(stored_records(dir / "event.mp4").size()), 55, 5);
}

TEST(SinkContinuous, SoundThatBypassesTheGateOfItsVideoGetsAWarning) {
  const TempDir dir;
  Pipeline pipeline(std::string("cammetatestsrc is-live=true ! video/x-raw,width=64,height=48 ! ") +
                    h264_encoder + " ! cammetagate ! cammetaclipsink name=sink location=" +
                    dir / "%d.mp4" + " audiotestsrc is-live=true ! alawenc ! sink.audio_0");
  pipeline.play();
  ASSERT_TRUE(eventually([&] { return !pipeline.messages().texts(GST_MESSAGE_WARNING).empty(); }));
  EXPECT_THAT(pipeline.messages().texts(GST_MESSAGE_WARNING)[0],
              HasSubstr("Link it through the gate"));
}

}  // namespace
}  // namespace cammeta
