// The installed interface, through the shared library.

#include <cammeta/cammeta.h>

#include "tests/lib/reading.h"
#include "tests/support/specimens.h"

namespace cammeta {
namespace {

ByteVector specimen_named(const std::string& name) {
  const auto all = specimens();
  return std::ranges::find(all, name, &Specimen::name)->frame;
}

TEST(Api, ReachesEveryKindOfValueByName) {
  Reader reader(Format::h264, 4);
  const Datum record = reader.read(specimen_named("native_h264-sei_prefixed_elaborate"));
  EXPECT_EQ(record["utc-time"].text(), "2018-03-21T06:10:04.330Z");
  EXPECT_EQ(record["text"].text(), "Gate 2");
  EXPECT_EQ(record["pan"].integer(), -1326);
  EXPECT_EQ(record["frame-rate"].real(), 25.0);
  EXPECT_TRUE(record["motion"].boolean());
  EXPECT_EQ(record["audio-unit-sizes"].at(1).integer(), 80);
  EXPECT_EQ(copy_of(record["unknown"].at(0)["data"].bytes()), hex("03 d0 03 e8"));
  ASSERT_EQ(record["windows"].size(), 4U);
  EXPECT_EQ(record["windows"].at(1)["x"].integer(), 140);
  EXPECT_EQ(record["windows"].at(3)["points"].size(), 8U);
  EXPECT_EQ(record["windows"].at(3)["points"].at(5).integer(), 70);
}

TEST(Api, ListsTheFieldsThatAreThere) {
  Reader reader(Format::h264);
  const Datum window = reader.read(h264_frame(axis_triggers("M3:1")))["windows"].at(0);
  ASSERT_EQ(window.size(), 2U);
  EXPECT_EQ(window.at(0).name(), "id");
  EXPECT_EQ(window.at(1).name(), "alert");
  EXPECT_EQ(window.at(1).kind(), Datum::Kind::boolean);
  EXPECT_FALSE(window.at(2));
}

TEST(Api, WhatIsNotThereIsAbsent) {
  Reader reader(Format::h264);
  const Datum record = reader.read(h264_frame(axis_time()));
  EXPECT_FALSE(record["motion"]);
  EXPECT_FALSE(record["windows"].at(0)["id"]);
  EXPECT_FALSE(record["vendor"]["x"]);
  EXPECT_EQ(record["vendor"].integer(), 0);
  EXPECT_FALSE(reader.read(h264_slice()));
}

TEST(Api, NamesDamage) {
  Reader reader(Format::h264);
  EXPECT_FALSE(reader.read(h264_frame(axis_triggers("ML0:120"))));
  EXPECT_THAT(reader.damage(), HasSubstr("axis metadata: trigger block at byte 27"));
  reader.read(h264_slice());
  EXPECT_EQ(reader.damage(), "");
}

}  // namespace
}  // namespace cammeta
