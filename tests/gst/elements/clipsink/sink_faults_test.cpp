// SPDX-License-Identifier: LGPL-2.1-or-later
// The clip sink on a disk that fills, stalls or goes away, and in a process that is killed.

#include <sys/resource.h>
#include <sys/wait.h>

#include <csignal>
#include <filesystem>

#include "tests/gst/elements/clipsink/faulty_disk.h"
#include "tests/gst/elements/clipsink/recorder_rig.h"

namespace cammeta {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::uintmax_t size_of(const std::string& path) {
  std::error_code missing;
  const std::uintmax_t size = std::filesystem::file_size(path, missing);
  return missing ? 0 : size;
}

// The name of the rig's first file.
class SinkFaults : public testing::TestWithParam<std::string> {
 protected:
  static RecorderSetup setup() { return {.location = "%d" + GetParam().substr(1)}; }
};

TEST_P(SinkFaults, AFullDiskIsAlwaysReportedAndWhatWasWrittenPlays) {
  const auto record = [](RecorderRig& rig) {
    rig.feed(0, 29);
    return rig.finish();
  };
  RecorderRig whole(setup());
  ASSERT_EQ(record(whole), "");
  const std::size_t size = size_of(whole.path(GetParam()));

  // The disk fills in the header, in a fragment, and in the index.
  for (const std::size_t space : {std::size_t{0}, std::size_t{100}, size / 2, size - 1}) {
    SCOPED_TRACE(space);
    RecorderRig rig(setup());
    const FaultyDisk disk;
    FaultyDisk::set_free_space(space);
    EXPECT_THAT(record(rig), AllOf(HasSubstr(GetParam()), HasSubstr(g_strerror(ENOSPC))));
    EXPECT_FALSE(rig.pipeline().messages().wait_for(GST_MESSAGE_EOS, 50 * GST_MSECOND));
    gst_element_set_state(rig.pipeline().get(), GST_STATE_READY);
    EXPECT_THAT(rig.clips(), IsEmpty());
    if (space <= 100) {
      EXPECT_THAT(rig.files(), IsEmpty());
    } else {
      EXPECT_GE(play(rig.path(GetParam())).pictures, space == size - 1 ? 30 : 5);
    }
  }
}

TEST_P(SinkFaults, TheFilePlaysAfterEveryWriteAndIsSyncedBeforeItIsAnnounced) {
  RecorderSetup with_sound = setup();
  with_sound.sound_encoder = aac_encoder;
  RecorderRig rig(with_sound);
  const FaultyDisk disk;
  FaultyDisk::keep_states();
  rig.feed(0, 9);
  // A camera that stops sending must not leave its last frames in memory.
  ASSERT_TRUE(eventually([] { return !FaultyDisk::synced_states().empty(); }));
  rig.feed(10, 14);
  ASSERT_EQ(rig.finish(), "");
  EXPECT_EQ(FaultyDisk::synced_states().back(), read_file(rig.path(GetParam())));

  int pictures = 0;
  for (const ByteVector& state : FaultyDisk::written_states()) {
    write_file(rig.path("crashed"), state);
    const Playback playback = play(rig.path("crashed"));
    EXPECT_GE(playback.pictures, std::max(pictures, 1));
    EXPECT_NEAR(playback.sound, playback.pictures / 10.0, 0.25);
    pictures = playback.pictures;
  }
  EXPECT_EQ(pictures, 15);
}

TEST_P(SinkFaults, AKilledProcessLeavesAFileThatPlaysWithItsSoundAndRecords) {
  const TempDir dir;
  const std::string command =
      std::string(
          "gst-launch-1.0 -q cammetatestsrc is-live=true ! video/x-raw,width=64,height=48 ! ") +
      h264_encoder + " ! cammetagate name=gate post-roll=1000000000000 ! " +
      "cammetaclipsink name=sink location=" + dir / GetParam() +
      " audiotestsrc is-live=true ! avenc_aac ! gate.sink_0 gate.src_0 ! sink.audio_0";
  const Owned<gchar*, g_strfreev> arguments(g_strsplit(command.c_str(), " ", -1));
  GPid process = 0;
  ASSERT_TRUE(
      g_spawn_async(nullptr, arguments.get(), nullptr,
                    static_cast<GSpawnFlags>(G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD),
                    nullptr, nullptr, &process, nullptr));
  EXPECT_TRUE(eventually([&] { return size_of(dir / GetParam()) > 50'000; }));
  kill(process, GetParam().ends_with("mp4") ? SIGKILL : SIGTERM);
  waitpid(process, nullptr, 0);

  const Playback playback = play(dir / GetParam());
  EXPECT_GE(playback.pictures, 12);
  EXPECT_GT(playback.sound, 0);
  Pipeline reader("filesrc location=" + dir / GetParam() +
                  " ! parsebin ! capsfilter caps=video/x-h264 ! cammetaparse ! fakesink name=sink");
  const Tap& frames = reader.tap("sink");
  reader.run();
  EXPECT_EQ(frames.records().size(), playback.pictures);
}

INSTANTIATE_TEST_SUITE_P(Containers, SinkFaults, testing::Values("0.mp4", "0.mkv"));

TEST(SinkDisk, AFileSizeLimitIsAnErrorAndNoSignal) {
  RecorderRig rig({});
  rlimit normal{};
  getrlimit(RLIMIT_FSIZE, &normal);
  const rlimit small{8000, normal.rlim_max};
  setrlimit(RLIMIT_FSIZE, &small);
  rig.feed(0, 119);
  const std::string error = rig.finish();
  setrlimit(RLIMIT_FSIZE, &normal);
  EXPECT_THAT(error, HasSubstr(g_strerror(EFBIG)));
  EXPECT_THAT(rig.clips(), IsEmpty());
  EXPECT_GE(play(rig.path("0.mp4")).pictures, 5);
}

TEST(SinkDisk, AFailedSyncIsNoClip) {
  RecorderRig rig({});
  const FaultyDisk disk;
  FaultyDisk::fail_syncs();
  rig.feed(0, 9);
  EXPECT_THAT(rig.finish(), HasSubstr(g_strerror(EIO)));
  EXPECT_THAT(rig.clips(), IsEmpty());
}

TEST(SinkDisk, RecordingResumesWhenThereIsSpaceAgain) {
  RecorderRig rig({.is_live = true});
  const FaultyDisk disk;
  FaultyDisk::set_free_space(0);
  rig.feed(0, 34);
  rig.feed(35, 49, "motion=false");
  rig.feed(50, 54);
  ASSERT_TRUE(eventually([&] { return rig.warnings().size() == 2; }));
  FaultyDisk::set_free_space(SIZE_MAX);
  rig.feed(55, 79);
  ASSERT_EQ(rig.finish(), "");
  EXPECT_EQ(rig.viewed(), 80);
  EXPECT_THAT(rig.warnings(),
              AllOf(testing::SizeIs(2), testing::Each(HasSubstr(g_strerror(ENOSPC)))));
  EXPECT_THAT(rig.infos(), ElementsAre(HasSubstr("45 pictures were not recorded")));
  ASSERT_THAT(rig.files(), ElementsAre("1.mp4"));
  EXPECT_EQ(play(rig.path("1.mp4")).pictures, 20);
}

TEST(SinkDisk, AFolderThatGoesAwayIsReportedAndMadeAgain) {
  RecorderRig rig({"clips/%d.mp4", "", h264_encoder, "", true});
  rig.feed(0, 12);
  ASSERT_TRUE(eventually([&] { return size_of(rig.path("clips/0.mp4")) > 0; }));
  std::filesystem::remove_all(rig.path("clips"));
  rig.feed(13, 15);
  ASSERT_TRUE(eventually([&] { return !rig.warnings().empty(); }));
  rig.feed(16, 39);
  ASSERT_EQ(rig.finish(), "");
  EXPECT_EQ(rig.viewed(), 40);
  EXPECT_THAT(rig.warnings(), ElementsAre(AllOf(HasSubstr("0.mp4"), HasSubstr("removed"))));
  ASSERT_THAT(rig.clips(), ElementsAre("clips/1.mp4"));
  EXPECT_EQ(play(rig.path("clips/1.mp4")).pictures, 20);
}

TEST(SinkDisk, AStallHoldsUpNoStreamAndLosesNothing) {
  RecorderRig rig({.sound_encoder = aac_encoder, .is_live = true});
  const FaultyDisk disk;
  FaultyDisk::stall(true);
  rig.feed(0, 9);
  ASSERT_TRUE(eventually(FaultyDisk::has_stalled_writer));
  rig.feed(10, 49);
  rig.feed(50, 69, "motion=false");
  rig.feed(70, 99);
  ASSERT_TRUE(rig.sink_gets(80));
  rig.wait_for_video_push();
  EXPECT_EQ(rig.viewed(), 100);
  FaultyDisk::stall(false);
  ASSERT_EQ(rig.finish(), "");
  ASSERT_THAT(rig.clips(), ElementsAre("0.mp4", "1.mp4"));
  EXPECT_EQ(play(rig.path("0.mp4")).pictures, 50);
  EXPECT_EQ(play(rig.path("1.mp4")).pictures, 30);
}

// A small frame can be a slice of a large allocation, or belong to a pool of a few buffers.
TEST(SinkDisk, AFrameThatWaitsForTheDiskDoesNotKeepItsBuffer) {
  RecorderRig rig({.is_live = true});
  const FaultyDisk disk;
  FaultyDisk::stall(true);
  rig.feed(0, 9);
  ASSERT_TRUE(eventually(FaultyDisk::has_stalled_writer));
  const BufferPtr picture = rig.picture(10);
  rig.push(BufferPtr(gst_buffer_ref(picture.get())));
  rig.feed(11, 11);
  ASSERT_TRUE(rig.sink_gets(12));
  rig.wait_for_video_push();
  // The rig's two taps have it too.
  EXPECT_EQ(GST_MINI_OBJECT_REFCOUNT_VALUE(picture.get()), 3);
  FaultyDisk::stall(false);
}

TEST(SinkDisk, AtTheMemoryBoundACameraDropsAndAFileWaitsAndBothSaySo) {
  // Every picture shares one MiB of padding.
  const BufferPtr padding = make_buffer(ByteVector(1 << 20));
  for (const bool is_live : {true, false}) {
    RecorderRig rig({.location = "%d.mkv", .video_encoder = "jpegenc", .is_live = is_live});
    const FaultyDisk disk;
    FaultyDisk::stall(true);
    rig.feed(0, 9);
    ASSERT_TRUE(eventually(FaultyDisk::has_stalled_writer));
    for (int n = 10; n < 80; ++n) {
      rig.push(
          BufferPtr(gst_buffer_append(rig.picture(n).release(), gst_buffer_ref(padding.get()))));
    }
    ASSERT_TRUE(eventually([&] { return !rig.warnings().empty(); }));
    EXPECT_TRUE(is_live ? rig.sink_gets(80) : rig.viewed() < 80);
    FaultyDisk::stall(false);
    if (is_live) {
      ASSERT_TRUE(eventually([&] { return size_of(rig.path("0.mkv")) > 60 << 20; }));
    }
    rig.feed(80, 89);
    ASSERT_EQ(rig.finish(), "");
    EXPECT_THAT(rig.warnings(), Contains(HasSubstr("64 MiB")));

    guint64 recorded = 0;
    for (const GstStructure* clip : rig.clip_messages()) {
      recorded += g_value_get_uint64(gst_structure_get_value(clip, "duration")) / frame_time;
    }
    EXPECT_EQ(recorded, is_live ? 84 : 90);
    EXPECT_EQ(rig.infos().size(), is_live ? 1 : 0);
    if (is_live) {
      EXPECT_THAT(rig.infos(), Contains(HasSubstr(" 6 pictures were not recorded")));
    }
  }
}

TEST(SinkDisk, AfterDroppedFramesTheSoundGoesOnInTheNewFile) {
  const BufferPtr padding = make_buffer(ByteVector(64 << 20));
  RecorderRig rig({"%d.mkv", "", "jpegenc", "alawenc", true});
  const FaultyDisk disk;
  FaultyDisk::stall(true);
  rig.feed(0, 9);
  ASSERT_TRUE(eventually(FaultyDisk::has_stalled_writer));
  rig.push(BufferPtr(gst_buffer_append(rig.picture(10).release(), gst_buffer_ref(padding.get()))));
  rig.push(rig.picture(11));
  ASSERT_TRUE(eventually([&] { return !rig.warnings().empty(); }));
  FaultyDisk::stall(false);
  ASSERT_TRUE(eventually([&] { return size_of(rig.path("0.mkv")) > 64 << 20; }));
  rig.feed(12, 31);
  ASSERT_EQ(rig.finish(), "");
  ASSERT_THAT(rig.clips(), ElementsAre("0.mkv", "1.mkv"));
  EXPECT_NEAR(play(rig.path("1.mkv")).sound, 2, 0.25);
}

}  // namespace
}  // namespace cammeta
