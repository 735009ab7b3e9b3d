// SPDX-License-Identifier: LGPL-2.1-or-later
// The clip sink with streams that misbehave, and through state changes.

#include <filesystem>

#include "tests/gst/elements/clipsink/recorder_rig.h"

namespace cammeta {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

TEST(SinkStreams, AFrameWithNoTimeOrTheSameTimeGetsOneOfItsOwn) {
  for (const std::string name : {"0.mp4", "0.mkv"}) {
    RecorderRig rig({.location = name});
    for (int n = 0; n < 30; ++n) {
      BufferPtr frame = rig.picture(n);
      if (n == 0 || n == 4 || n == 10 || n == 15 || n == 16) frame->pts = GST_CLOCK_TIME_NONE;
      if (n == 24) frame->pts -= frame_time;
      frame->duration = GST_CLOCK_TIME_NONE;
      rig.push(std::move(frame));
    }
    ASSERT_EQ(rig.finish(), "");
    EXPECT_THAT(rig.clips(), ElementsAre(name));
    EXPECT_EQ(play(rig.path(name)).pictures, 30);
  }
}

TEST(SinkStreams, SoundThatNeverComesCostsNoPictureAndDoesNotHoldUpTheEnd) {
  const struct {
    std::string name;
    bool is_live, has_caps, has_eos;
  } cases[] = {
      {"0.mp4", true, false, true}, {"0.mkv", true, true, false}, {"0.mp4", false, true, false}};
  for (const auto& test : cases) {
    RecorderRig rig({test.name, "", h264_encoder, aac_encoder, test.is_live});
    rig.mute(true);
    if (test.has_caps) rig.announce_sound();
    rig.feed(0, 49);
    ASSERT_TRUE(rig.sink_gets(50));
    if (test.has_eos) {
      EXPECT_EQ(rig.finish(), "");
    }
    gst_element_set_state(rig.pipeline().get(), GST_STATE_READY);
    EXPECT_THAT(rig.clips(), ElementsAre(test.name));
    EXPECT_EQ(play(rig.path(test.name)).pictures, 50);
    EXPECT_THAT(rig.warnings(), ElementsAre(HasSubstr("No sound has come on audio_0")));
  }
}

TEST(SinkStreams, SoundThatDropsOutReturnsInItsPlaceWithAWarning) {
  for (const std::string name : {"0.mp4", "0.mkv"}) {
    RecorderRig rig({.location = name, .sound_encoder = aac_encoder});
    rig.feed(0, 19);
    rig.mute(true);
    rig.feed(20, 79);
    rig.mute(false);
    rig.feed(80, 99);
    ASSERT_EQ(rig.finish(), "");
    EXPECT_THAT(rig.clips(), ElementsAre(name));
    const Playback playback = play(rig.path(name));
    EXPECT_EQ(playback.pictures, 100);
    EXPECT_NEAR(playback.sound, 4, 0.2);
    EXPECT_NEAR(playback.sound_end, 10, 0.2);
    EXPECT_THAT(rig.warnings(), ElementsAre(HasSubstr("No sound has come")));
  }
}

TEST(SinkStreams, SoundThatBeginsLateGetsANewFileAtTheNextKeyFrame) {
  RecorderRig rig({.sound_encoder = aac_encoder, .is_live = true});
  rig.mute(true);
  rig.feed(0, 12);
  ASSERT_TRUE(eventually([&] { return !rig.files().empty(); }));
  rig.mute(false);
  rig.feed(13, 18);
  ASSERT_TRUE(eventually([&] { return !rig.warnings().empty(); }));
  rig.feed(19, 39);
  ASSERT_EQ(rig.finish(), "");
  ASSERT_THAT(rig.clips(), ElementsAre("0.mp4", "1.mp4"));
  EXPECT_EQ(play(rig.path("0.mp4")).pictures, 20);
  EXPECT_NEAR(play(rig.path("1.mp4")).sound, 2, 0.15);
  EXPECT_THAT(rig.warnings(), ElementsAre(HasSubstr("in a new file")));
}

TEST(SinkStreams, ACameraThatGoesOfflineHasItsFileFinishedAtOnce) {
  RecorderRig rig({.sound_encoder = aac_encoder, .is_live = true});
  rig.feed(0, 14);
  ASSERT_TRUE(rig.sink_gets(15));
  rig.send_to_all(offline_event());
  ASSERT_TRUE(eventually([&] { return !rig.clips().empty(); }));
  rig.feed(100, 109);
  ASSERT_EQ(rig.finish(), "");
  ASSERT_THAT(rig.clips(), ElementsAre("0.mp4", "1.mp4"));
  EXPECT_EQ(play(rig.path("0.mp4")).pictures, 15);
  EXPECT_NEAR(play(rig.path("1.mp4")).sound, 1, 0.15);
}

TEST(SinkStreams, NoClipIsLostWhenTheGateIsReplaced) {
  RecorderRig rig({});
  rig.feed(0, 4);
  rig.feed(5, 19, "motion=false");
  rig.feed(20, 24);
  ASSERT_TRUE(rig.sink_gets(10));
  // If the gate were stopped while it still handles the last frame, it would return FLUSHING, and
  // the source would send nothing more.
  rig.wait_for_video_push();

  Pipeline& pipeline = rig.pipeline();
  const ObjectPtr<GstPad> old_input(gst_element_get_static_pad(pipeline.element("gate"), "sink"));
  const ObjectPtr<GstPad> feed(gst_pad_get_peer(old_input.get()));
  gst_element_set_state(pipeline.element("gate"), GST_STATE_NULL);
  gst_bin_remove(GST_BIN(pipeline.get()), pipeline.element("gate"));
  GstElement* gate = gst_parse_launch("cammetagate pre-roll=0 post-roll=0", nullptr);
  gst_bin_add(GST_BIN(pipeline.get()), gate);
  ASSERT_TRUE(gst_element_link(gate, pipeline.element("sink")));
  gst_element_sync_state_with_parent(gate);
  ASSERT_EQ(gst_pad_link(feed.get(), GST_PAD(gate->sinkpads->data)), GST_PAD_LINK_OK);

  // The clip that the old gate left open is finished without waiting for the next alarm.
  rig.feed(25, 39, "motion=false");
  ASSERT_TRUE(eventually([&] { return rig.clips().size() == 2; }));
  rig.feed(40, 46);
  ASSERT_EQ(rig.finish(), "");
  ASSERT_THAT(rig.clips(), ElementsAre("0.mp4", "1.mp4", "2.mp4"));
  EXPECT_EQ(play(rig.path("2.mp4")).pictures, 7);
}

TEST(SinkStates, AFilePipelinePrerollsAndWaits) {
  const TempDir dir;
  Pipeline pipeline(
      std::string("cammetatestsrc num-buffers=100 ! video/x-raw,width=64,height=48 ! ") +
      h264_encoder + " ! cammetagate name=gate ! cammetaclipsink location=" + dir / "%d.mp4");
  const Tap& arrived = pipeline.tap("gate");
  EXPECT_EQ(gst_element_set_state(pipeline.get(), GST_STATE_PAUSED), GST_STATE_CHANGE_ASYNC);
  ASSERT_EQ(settled(pipeline), GST_STATE_CHANGE_SUCCESS);
  ASSERT_TRUE(gst_element_seek_simple(pipeline.get(), GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0));
  ASSERT_EQ(settled(pipeline), GST_STATE_CHANGE_SUCCESS);
  EXPECT_FALSE(pipeline.messages().wait_for(GST_MESSAGE_EOS, 300 * GST_MSECOND));
  EXPECT_EQ(arrived.buffers().size(), 2);
  EXPECT_TRUE(std::filesystem::is_empty(dir / ""));

  pipeline.run();
  // One of the source's hundred frames went before the seek.
  EXPECT_EQ(play(dir / "0.mp4").pictures, 99);
}

TEST(SinkStates, ALivePipelineWaitsForNoFrame) {
  RecorderRig rig({.sound_encoder = aac_encoder, .is_live = true});
  for (const GstState state : {GST_STATE_PLAYING, GST_STATE_PAUSED, GST_STATE_PLAYING,
                               GST_STATE_READY, GST_STATE_PLAYING}) {
    gst_element_set_state(rig.pipeline().get(), state);
    EXPECT_EQ(settled(rig.pipeline()),
              state == GST_STATE_PAUSED ? GST_STATE_CHANGE_NO_PREROLL : GST_STATE_CHANGE_SUCCESS);
  }
  EXPECT_THAT(rig.files(), IsEmpty());
}

}  // namespace
}  // namespace cammeta
