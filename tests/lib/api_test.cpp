// SPDX-License-Identifier: LGPL-2.1-or-later
// The installed interface, through the shared library.

#include <cammeta/cammeta-c.h>
#include <cammeta/cammeta.h>

#include "frame/frame_writer.h"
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

using CReader = std::unique_ptr<CammetaReader, decltype(&cammeta_reader_free)>;

TEST(Api, GivesTheAnalyticsOfAStoredRecordToC) {
  Record stored;
  stored.add_object({7, "person", 9000, Box{1000, 2000, 2500, 5000}});
  stored.set_texts(fields::classes, std::vector<std::string_view>{"person", "vehicle"});
  stored.set_texts(fields::rules, std::vector<std::string_view>{"RuleEngine/Gate"});
  stored.set_none(fields::motion);
  const ByteVector plain = jpeg_frame({});
  const ByteVector frame =
      write_frame(*vendor_named("native")[0], stored, {{Carrier::jpeg_segment}, Codec::jpeg, plain})
          .apply(plain);

  const CReader owner(cammeta_reader_new(CAMMETA_FORMAT_JPEG, 0), cammeta_reader_free);
  CammetaReader* reader = owner.get();
  ASSERT_TRUE(cammeta_reader_read(reader, frame.data(), frame.size()));
  const char* first_class = cammeta_text(reader, "objects/0/class");
  EXPECT_EQ(cammeta_integer(reader, "objects/0/id"), 7);
  EXPECT_EQ(cammeta_real(reader, "objects/0/width"), 0.25);
  EXPECT_EQ(cammeta_size(reader, "classes"), 2U);
  EXPECT_STREQ(cammeta_text(reader, "classes/1"), "vehicle");
  EXPECT_STREQ(cammeta_text(reader, "rules/0"), "RuleEngine/Gate");
  EXPECT_STREQ(cammeta_text(reader, "cleared/0"), "motion");
  // A string outlives the calls that follow it.
  EXPECT_STREQ(first_class, "person");
}

TEST(Api, CTakesBadArgumentsAsAbsent) {
  EXPECT_EQ(cammeta_reader_new(7, 0), nullptr);
  EXPECT_EQ(cammeta_reader_new(CAMMETA_FORMAT_H264, 5), nullptr);
  EXPECT_FALSE(cammeta_reader_read(nullptr, "", 0));
  EXPECT_STREQ(cammeta_text(nullptr, "vendor"), "");

  const CReader reader(cammeta_reader_new(CAMMETA_FORMAT_H264, 0), cammeta_reader_free);
  EXPECT_EQ(cammeta_kind(reader.get(), ""), CAMMETA_KIND_ABSENT);
  const ByteVector frame = h264_frame(axis_triggers("M3:1"));
  ASSERT_TRUE(cammeta_reader_read(reader.get(), frame.data(), frame.size()));
  for (const char* path : {"windows/1", "windows/-1", "windows//id", "windows/99999999999", "/",
                           "windows/0/id/0/0/0/0/0/0/0/0", static_cast<const char*>(nullptr)}) {
    EXPECT_EQ(cammeta_kind(reader.get(), path), CAMMETA_KIND_ABSENT);
  }
  EXPECT_FALSE(cammeta_reader_read(reader.get(), nullptr, 100));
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
