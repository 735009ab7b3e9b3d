// SPDX-License-Identifier: LGPL-2.1-or-later
// Which files the sink may delete.

#include "elements/clipsink/stored_clips.h"

#include <sys/stat.h>

#include <filesystem>

#include "elements/clipsink/container/muxer.h"
#include "tests/gst/elements/clipsink/recorder_rig.h"

namespace cammeta::clipsink {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::IsEmpty;
using testing::UnorderedElementsAreArray;

ByteVector recording_of(const std::string& camera, bool is_finished = true,
                        Container container = Container::mp4) {
  FileHeader header{
      {{.codec = TrackCodec::jpeg, .width = 16, .height = 16}}, 0, camera_mark(camera)};
  const auto muxer =
      container == Container::mp4 ? new_mp4_muxer(header) : new_matroska_muxer(header);
  const ByteVector picture = hex("ffd8 ffd9");
  muxer->add({.bytes = picture, .duration = GST_SECOND});
  ByteVector file = muxer->take_fragment();
  if (!is_finished) return file;
  const FileEnding ending = muxer->finish();
  append(file, ending.index);
  std::ranges::copy(ending.head, file.begin());
  return file;
}

class SinkArchive : public testing::Test {
 protected:
  void put(const std::string& name, const ByteVector& bytes = recording_of("door")) const {
    fs::create_directories(fs::path(dir / name).parent_path());
    write_file(dir / name, bytes);
  }

  StoredClips scan(const std::string& location) {
    StoredClips stored(LocationPattern(dir / location), "door");
    leftovers = stored.scan([] { return false; });
    return stored;
  }

  std::vector<std::string> listed(const std::string& location) {
    const StoredClips stored = scan(location);
    std::vector<std::string> paths;
    for (const StoredClip& clip : stored.clips()) paths.push_back(clip.path);
    return paths;
  }

  TempDir dir;
  StoredClips::Leftovers leftovers;
};

TEST_F(SinkArchive, HasOnlyNamesThatTheLocationCanGive) {
  const struct {
    std::string location;
    std::vector<std::string> own, others;
  } cases[] = {
      {"{camera}/{time:%F_%H%M%S}.mp4",
       {"door/2024-01-02_030405.mp4", "door/2024-01-02_030405-2.mp4"},
       {"yard/2024-01-02_030405.mp4", "door/2024-01-02_030405 keep.mp4",
        "door/2024-01-02_030405.mp4.bak", "door/keep/2024-01-02_030405.mp4",
        "door/2024_01_02-030405.mp4", "door/2024-01-02_030405.mp4\n", "2024-01-02_030405.mp4"}},
      {"c%03d.mp4", {"c001.mp4", "c1000.mp4"}, {"c001-1.mp4", "c.mp4", "c001xmp4", "ac001.mp4"}},
      {"{time:%Y/%b/%e}/x//./{trigger}_{time:%s}.mp4",
       {"2024/Feb/ 2/x/motion+input-1_1700000000.mp4", "2024/May/12/x/external-Back door_5.mp4"},
       {"2024/Feb/ 2/y/motion_1.mp4", "2024/02/12/x/motion_1.mp4",
        "2024/May/12/x/motion_keep_5.mp4"}},
      {"(a)+[b]{time:%D}.mp4", {"(a)+[b]01/02/24.mp4"}, {"ab01/02/24.mp4"}},
      {"one.mp4", {"one.mp4", "one-1.mp4"}, {"one-.mp4", "one-a.mp4", "one1.mp4"}}};
  int number = 0;
  for (const auto& test : cases) {
    const std::string folder = std::to_string(number++) + '/';
    for (const std::string& name : test.own) put(folder + name);
    for (const std::string& name : test.others) put(folder + name);
    EXPECT_THAT(listed(folder + test.location), UnorderedElementsAreArray(test.own));
  }
}

TEST_F(SinkArchive, HasOnlyFilesThatASinkFinishedForThisCamera) {
  for (const Container container : {Container::mp4, Container::matroska}) {
    put("0", recording_of("door", true, container));
    put("1", recording_of("door", false, container));
    put("2", recording_of("door1", true, container));
    Pipeline(std::string("videotestsrc num-buffers=1 ! jpegenc ! ") +
             (container == Container::mp4 ? "qtmux" : "matroskamux") +
             " ! filesink location=" + dir / "3")
        .run();
    output_of("ffmpeg -v quiet -y -i " + dir / "0" + " -c copy -f " +
              (container == Container::mp4 ? "mp4 " : "matroska ") + dir / "4");
    put("5", {});
    mkfifo((dir / "6").c_str(), 0600);
    fs::create_directory(dir / "7");
    EXPECT_THAT(listed("%d"), ElementsAre("0"));
    EXPECT_THAT(leftovers.unfinished_files, ElementsAre("1"));
  }
}

TEST_F(SinkArchive, HasFilesThatNameNoCamera) {
  put("0.mp4", recording_of(""));
  put("1.mp4", recording_of("", true, Container::matroska));
  EXPECT_THAT(listed("%d.mp4"), ElementsAre("0.mp4", "1.mp4"));
  EXPECT_EQ(provenance_of(recording_of("door"), ""), Provenance::foreign);
}

TEST_F(SinkArchive, FollowsNoLinkBelowTheFixedFolder) {
  put("elsewhere/0.mp4");
  put("real/2024/1.mp4");
  fs::create_symlink(dir / "elsewhere/0.mp4", dir / "real/2024/0.mp4");
  fs::create_directory_symlink(dir / "elsewhere", dir / "real/2023");
  fs::create_directory_symlink(dir / "real", dir / "clips");
  EXPECT_THAT(listed("clips/{time:%Y}/%d.mp4"), ElementsAre("2024/1.mp4"));
  EXPECT_THAT(leftovers.linked_folders, ElementsAre("2023"));

  StoredClips stored = scan("clips/{time:%Y}/%d.mp4");
  stored.add(dir / "clips/2023/0.mp4");
  EXPECT_EQ(stored.clips().size(), 1);
}

TEST_F(SinkArchive, ChecksAgainBeforeItDeletes) {
  put("2023/0.mp4");
  put("2024/0.mp4");
  StoredClips stored = scan("{time:%Y}/%d.mp4");
  fs::rename(dir / "2023", dir / "kept");
  fs::create_directory_symlink(dir / "kept", dir / "2023");
  put("2024/0.mp4", ascii("something else"));
  EXPECT_EQ(stored.delete_oldest(), ENOENT);
  EXPECT_EQ(stored.delete_oldest(), ENOENT);
  EXPECT_TRUE(fs::exists(dir / "kept/0.mp4"));
  EXPECT_TRUE(fs::exists(dir / "2024/0.mp4"));
  EXPECT_EQ(stored.total_bytes(), 0);
}

TEST_F(SinkArchive, RemovesOnlyFoldersThatThePatternMadeAndThatItHasEmptied) {
  put("clips/door/2023/0.mp4");
  put("clips/door/2024/0.mp4");
  put("clips/door/2024/notes.txt", ascii("mine"));
  put("lone/door/2024/0.mp4");
  fs::create_directory(dir / "clips/door/2022");
  for (const std::string folder : {"clips", "lone"}) {
    StoredClips stored = scan(folder + "/{camera}/{time:%Y}/%d.mp4");
    while (!stored.clips().empty()) EXPECT_EQ(stored.delete_oldest(), 0);
  }
  EXPECT_FALSE(fs::exists(dir / "clips/door/2023"));
  EXPECT_TRUE(fs::exists(dir / "clips/door/2024/notes.txt"));
  EXPECT_TRUE(fs::exists(dir / "clips/door/2022"));
  EXPECT_TRUE(fs::is_empty(dir / "lone"));
}

TEST_F(SinkArchive, AScanThatIsCancelledListsNothing) {
  for (const char* name : {"0.mp4", "1.mp4", "2.mp4", "3.mp4"}) put(name);
  StoredClips stored(LocationPattern(dir / "%d.mp4"), "door");
  int asked = 0;
  stored.scan([&] { return ++asked > 4; });
  EXPECT_THAT(stored.clips(), IsEmpty());
}

}  // namespace
}  // namespace cammeta::clipsink
