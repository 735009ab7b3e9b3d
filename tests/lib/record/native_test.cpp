// SPDX-License-Identifier: LGPL-2.1-or-later

#include "vendors/native/native.h"

#include <fstream>
#include <iterator>

#include "frame/frame_writer.h"
#include "record/clock.h"
#include "tests/lib/reading.h"
#include "tests/support/specimens.h"

namespace cammeta {
namespace {

ByteVector stored(const std::string& fields_in_hex, const char* version = "01") {
  return hex("7c1fb6e2 5a94 4d3b 9e68 c4a7d3f0852b") + hex(version) + hex(fields_in_hex);
}

Outcome read_stored(const std::string& fields_in_hex) {
  return read_h264(h264_frame(stored(fields_in_hex)));
}

ByteVector written(const Record& record, FrameFormat format = {Carrier::h264_sei}) {
  const ByteVector plain = plain_frame(format);
  return write_frame(native::vendor, record, destination_for(format, plain)).apply(plain);
}

// The example in docs/native-format.md.
constexpr const char* example =
    "03 04 61786973"                   // vendor
    "0e 00"                            // utc-time
    "12 a08be199b6edcf05"              // unix-us
    "1d"                               // motion
    "23 09 08 02 0f 57 0a 14 c801 32"  // windows
    "7a c072";                         // frame-rate

Record example_record() {
  Record record;
  record.set(fields::vendor, "axis");
  record.set_utc(1582977601'250000);
  record.set(fields::motion, true);
  *record.add_window(2) = {2, true, 87, Rect{10, 20, 200, 50}};
  record.set(fields::frame_rate, 25);
  return record;
}

TEST(Native, ReadsAndWritesTheDocumentedExample) {
  Record record = read_stored(example).record;
  record.erase(fields::carrier);
  EXPECT_EQ(record, example_record());
  EXPECT_EQ(native::write(record, {{Carrier::h264_sei}})[0].bytes, stored(example));
}

// Every field of version 1, each with a value made from its number.
Record golden_record() {
  Record record;
  for (std::uint32_t number = 0; number <= 112; ++number) {
    if ((number > 40 && number < 48) || number == 95) continue;  // added since
    const Field* field = field_by_number(number);
    if (!field || field == &fields::carrier || field == &fields::held) continue;
    switch (field->type) {
      case Type::boolean:
        record.set_integer(*field, number % 2);
        break;
      case Type::uint32:
        record.set_integer(*field, number * 1000);
        break;
      case Type::real:
        record.set_real(*field, number / -7.0);
        break;
      case Type::text:
        record.set_text(*field, std::string(field->name) + " \u00E9");
        break;
      case Type::bytes:
        record.set_data(*field, hex("00 00 01") + be16(number));
        break;
      case Type::uint_array:
        record.set_numbers(*field, std::array{0U, number, 4294967295U});
        break;
      case Type::windows:
        *record.add_window(0) = {0, false, 0};
        *record.add_window(0) = {300, true, 100, Rect{1, 2, 65535, 4}};
        for (const Point corner : {Point{1, 2}, {300, 6}, {7, 4}}) {
          record.windows()[1].polygon.add(corner);
        }
        break;
      case Type::blocks:
        record.add_block(70000, hex("00 00 00 ff"));
        break;
      default:
        record.set_integer(*field, -std::int64_t{number});
    }
  }
  set_zoned_time(record, 1582977601'250000, -12600);
  return record;
}

// These files are what users have on disk. They never change: a new version gets new ones.
TEST(Native, OpensTheGoldenFilesOfVersion1) {
  const std::pair<const char*, Carrier> files[] = {{"native-v1.h264", Carrier::h264_sei},
                                                   {"native-v1.h265", Carrier::h265_sei},
                                                   {"native-v1.m4v", Carrier::mpeg4_user_data},
                                                   {"native-v1.jpg", Carrier::jpeg_segment}};
  for (const auto& [name, carrier] : files) {
    std::ifstream file(std::string(GOLDEN_DIR "/") + name, std::ios::binary);
    Outcome outcome = read_frame({carrier}, ByteVector(std::istreambuf_iterator<char>(file), {}));
    outcome.record.erase(fields::carrier);
    EXPECT_EQ(outcome.damage, "") << name;
    EXPECT_EQ(outcome.record, golden_record()) << name;
  }
}

TEST(Native, SkipsFieldsAndWindowPartsOfLaterReleases) {
  const Outcome outcome =
      read_stored("fc03 fd03 fe03 ff7f 837d 02 aabb  1d  23 06 05 02 23 010203");
  EXPECT_EQ(outcome.damage, "");
  EXPECT_EQ(outcome.record.get(fields::motion), true);
  EXPECT_THAT(windows_of(outcome.record), ElementsAre(Window{2, true}));
}

// The second example in docs/native-format.md.
TEST(Native, ReadsAndWritesObjectsClassesRulesAndWhatIsCleared) {
  const std::string bytes =
      "a701 01 07"                            // cleared: motion
      "b301 18 01 03 646f67"                  // objects: one word, dog
      "0d 07 07 02 c03e c413 c413 c413 8827"  // id 7, vehicle, 0.8, and its box
      "04 ac02 01 10"                         // id 300, dog
      "b701 0c 03 646f67 07 76656869636c65"   // classes
      "bb01 04 03 612f62";                    // rules
  Record record = read_stored(bytes).record;
  record.erase(fields::carrier);
  ASSERT_EQ(record.objects().size(), 2U);
  EXPECT_EQ(record.objects()[0], (Object{7, "vehicle", 8000, Box{2500, 2500, 2500, 5000}}));
  EXPECT_EQ(record.objects()[1], (Object{300, "dog"}));
  EXPECT_THAT(record.texts(fields::classes), ElementsAre("dog", "vehicle"));
  EXPECT_THAT(record.texts(fields::rules), ElementsAre("a/b"));
  EXPECT_THAT(record.cleared_names(), ElementsAre("motion"));
  EXPECT_EQ(native::write(record, {{Carrier::h264_sei}})[0].bytes, stored(bytes));
}

TEST(Native, AnObjectTakesAtMostTwentyBytes) {
  Record record;
  const auto size = [&] { return native::write(record, {{Carrier::h264_sei}})[0].bytes.size(); };
  const Object largest{0xFFFFFFFF, "a word of the camera's own", 9999, Box{9999, 9999, 9999, 9999}};
  record.add_object(largest);
  const std::size_t with_one = size();
  for (int i = 0; i < 100; ++i) record.add_object(largest);
  EXPECT_LE(size() - with_one, 100U * 20);
}

TEST(Native, AnImpossibleObjectIsDamage) {
  for (const char* objects : {"b301 06 00 04 07 02 914e", "b301 04 00 02 07 04", "b301 02 8204"}) {
    const Outcome outcome = read_stored(std::string("1d") + objects);
    EXPECT_THAT(outcome.damage, HasSubstr("objects")) << objects;
    EXPECT_FALSE(outcome.record.has(fields::objects));
  }
}

TEST(Native, KeepsExactlyWhatTheRecordSaidThereIsNoneOf) {
  Record only_tamper;
  only_tamper.set(fields::tamper, true);
  Record no_windows = only_tamper;
  no_windows.derive_motion();
  Record no_text;
  no_text.set(fields::text, "");
  for (const Record& record : {only_tamper, no_windows, no_text}) {
    EXPECT_EQ(read_h264(written(record)).record.none(), record.none()) << record;
  }
}

TEST(Native, KeepsWhetherTheClockCountsWholeSeconds) {
  for (const char* vendor : {"sony", "vivotek"}) {
    for (const bool whole : {false, true}) {
      Record record;
      record.set(fields::vendor, vendor);
      record.set(fields::local_time, 5 * us_per_second);
      record.set_counts_whole_seconds(whole);
      EXPECT_EQ(read_h264(written(record)).record.counts_whole_seconds(), whole) << vendor;
    }
  }
}

TEST(Native, ARecordOfTheFirstReleaseEndsTheAlarmsThatItLeavesOut) {
  // A Vivotek with video-loss false and no windows, and a Canon whose trigger is the timer.
  EXPECT_THAT(read_stored("54").record.cleared_names(), ElementsAre("motion", "windows"));
  EXPECT_THAT(read_stored("9203 21").record.cleared_names(), ElementsAre("motion"));
}

TEST(Native, ALaterVersionIsRefusedByName) {
  const Outcome outcome = read_h264(h264_frame(stored("1d", "02")));
  EXPECT_THAT(outcome.damage, HasSubstr("later cammeta"));
  EXPECT_TRUE(outcome.record.empty());
}

TEST(Native, ImpossibleValuesAreDamage) {
  const std::pair<const char*, const Field*> cases[] = {
      {"23 04 03 01 04 78", &fields::windows},      // level 120
      {"36 8080808010", &fields::inputs},           // 2^32
      {"35", &fields::inputs},                      // a boolean
      {"7a ffe003", &fields::frame_rate},           // infinity
      {"12 feffffffffffffff7f", &fields::unix_us},  // the year 148,000
      {"5f 09 41", &fields::text},                  // cut short
  };
  for (const auto& [field, lost] : cases) {
    const Outcome outcome = read_stored(std::string("1d") + field);
    EXPECT_NE(outcome.damage, "") << field;
    EXPECT_FALSE(outcome.record.has(*lost)) << field;
    EXPECT_EQ(outcome.record.get(fields::motion), true) << field;
  }
}

TEST(Native, ATimeWhoseBaseWasCutOffIsNotGiven) {
  EXPECT_FALSE(read_stored("03 01 41 0e 00 12 a08b").record.has(fields::utc_time));
}

TEST(Native, AThreeWindowRecordTakesAtMost200Bytes) {
  for (const Specimen& specimen : specimens()) {
    Record record = read_frame(specimen.format, specimen.frame).record;
    if (record.windows().size() != 3) continue;
    record.set(fields::camera_id, "gate-12");
    const std::size_t size = written(record).size() - plain_frame({Carrier::h264_sei}).size();
    EXPECT_LE(size, 200U) << specimen.name;
  }
}

TEST(Native, HeldRecordsAreNotStored) {
  Record record = typical_record();
  record.set(fields::held, true);
  EXPECT_EQ(written(record), plain_frame({Carrier::h264_sei}));
}

TEST(Native, TheStoredRecordWinsOverTheMakers) {
  const Record record =
      read_h264(h264_sei(axis_triggers("M0:0;T0:1")) + h264_frame(stored("03 01 78  1d"))).record;
  EXPECT_EQ(record.get(fields::vendor), "x");
  EXPECT_EQ(record.get(fields::motion), true);
  EXPECT_EQ(record.get(fields::tamper), true);
}

}  // namespace
}  // namespace cammeta
