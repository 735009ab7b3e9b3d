// SPDX-License-Identifier: LGPL-2.1-or-later
// max-total-bytes and max-age in a running sink. stored_clips_test.cpp has which files they touch.

#include <chrono>
#include <cmath>
#include <filesystem>

#include "tests/gst/elements/clipsink/faulty_disk.h"
#include "tests/gst/elements/clipsink/recorder_rig.h"

namespace cammeta {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr const char* at_the_door = "motion=false,camera-id=door";

// Each second is a file.
RecorderSetup short_files(const std::string& properties, const std::string& location = "%d.mp4") {
  return {.location = location,
          .sink_properties = properties + seconds("max-size-time", 1),
          .has_gate = false};
}

const ByteVector& earlier_recording() {
  static const ByteVector bytes = [] {
    RecorderRig rig(short_files(""));
    rig.feed(0, 9, at_the_door);
    EXPECT_EQ(rig.finish(), "");
    return read_file(rig.path("0.mp4"));
  }();
  return bytes;
}

void leave_recording(const std::filesystem::path& path, int hours_ago) {
  std::filesystem::create_directories(path.parent_path());
  write_file(path, earlier_recording());
  std::filesystem::last_write_time(
      path, std::filesystem::file_time_type::clock::now() - std::chrono::hours(hours_ago));
}

std::string room_for(double files) {
  return "max-total-bytes=" +
         std::to_string(std::lround(files * static_cast<double>(earlier_recording().size())));
}

TEST(SinkRetention, TheOldestFilesOfThisRunAndOfEarlierOnesGoForTheTotal) {
  RecorderRig rig(short_files(room_for(3.5), "{camera}/{time:%M/%S}.mp4"));
  leave_recording(rig.path("door/59/00.mp4"), 2);
  leave_recording(rig.path("door/01/00.mp4"), 1);
  rig.feed(0, 49, at_the_door);
  ASSERT_EQ(rig.finish(), "");
  EXPECT_THAT(rig.deleted(),
              ElementsAre("door/59/00.mp4 max-total-bytes", "door/01/00.mp4 max-total-bytes",
                          "door/13/20.mp4 max-total-bytes", "door/13/21.mp4 max-total-bytes"));
  EXPECT_THAT(rig.files(), ElementsAre("door/13/22.mp4", "door/13/23.mp4", "door/13/24.mp4"));
  EXPECT_FALSE(std::filesystem::exists(rig.path("door/59")));
  EXPECT_THAT(rig.warnings(), IsEmpty());
}

TEST(SinkRetention, OldFilesGoWhileTheGateStaysClosed) {
  RecorderRig rig(
      {.location = "{camera}/%d.mp4", .sink_properties = seconds("max-age", 36 * 3600)});
  leave_recording(rig.path("door/0.mp4"), 48);
  leave_recording(rig.path("door/1.mp4"), 24);
  rig.feed(0, 0, at_the_door);
  ASSERT_TRUE(eventually([&] { return !rig.deleted().empty(); }));
  EXPECT_THAT(rig.files(), ElementsAre("door/1.mp4"));

  // This file comes of age while nothing else happens.
  g_object_set(rig.pipeline().element("sink"), "max-age", 24 * 3600 * GST_SECOND + GST_SECOND,
               nullptr);
  ASSERT_TRUE(eventually([&] { return rig.deleted().size() == 2; }));
  EXPECT_THAT(rig.deleted(), ElementsAre("door/0.mp4 max-age", "door/1.mp4 max-age"));
}

TEST(SinkRetention, ALimitThatIsTooSmallKeepsTheNewestFileAndSaysSo) {
  RecorderRig rig(short_files("max-total-bytes=500"));
  rig.feed(0, 29, at_the_door);
  ASSERT_EQ(rig.finish(), "");
  EXPECT_THAT(rig.clips(), ElementsAre("0.mp4", "1.mp4", "2.mp4"));
  EXPECT_THAT(rig.files(), ElementsAre("2.mp4"));
  EXPECT_THAT(rig.warnings(), ElementsAre(HasSubstr("too small")));
}

TEST(SinkRetention, AFullDiskMakesRoomOnlyWithALimit) {
  for (const bool has_limit : {true, false}) {
    RecorderRig rig(short_files(has_limit ? room_for(1000) : ""));
    for (int n = 0; n < 4; ++n) leave_recording(rig.path(std::to_string(n) + ".mp4"), 10 - n);
    const FaultyDisk disk;
    FaultyDisk::set_free_space(earlier_recording().size() / 2);
    rig.feed(0, 19, at_the_door);
    const std::string error = rig.finish();
    if (!has_limit) {
      EXPECT_THAT(error, HasSubstr(g_strerror(ENOSPC)));
      EXPECT_THAT(rig.files(), Contains("0.mp4"));
      continue;
    }
    EXPECT_EQ(error, "");
    EXPECT_THAT(rig.deleted(), ElementsAre("0.mp4 disk-full", "1.mp4 disk-full"));
    ASSERT_THAT(rig.clips(), ElementsAre("4.mp4", "5.mp4"));
    for (const std::string& clip : rig.clips()) EXPECT_EQ(play(rig.path(clip)).pictures, 10);
    EXPECT_THAT(rig.warnings(), ElementsAre(HasSubstr("The disk is full")));
  }
}

TEST(SinkRetention, ADiskThatDeletingDoesNotHelpKeepsItsArchive) {
  RecorderRig rig(short_files("on-error=continue max-total-bytes=1000000000000"));
  for (int n = 0; n < 6; ++n) {
    const std::string path = rig.path(std::to_string(n) + ".mp4");
    write_file(path, earlier_recording());
    std::filesystem::resize_file(path, 100 << 20);
  }
  const FaultyDisk disk;
  FaultyDisk::set_free_space(0);
  FaultyDisk::keep_snapshot();
  rig.feed(0, 49, at_the_door);
  ASSERT_EQ(rig.finish(), "");
  EXPECT_THAT(rig.files(), ElementsAre("3.mp4", "4.mp4", "5.mp4"));
  EXPECT_THAT(rig.warnings(), Contains(HasSubstr(g_strerror(ENOSPC))));
}

}  // namespace
}  // namespace cammeta
