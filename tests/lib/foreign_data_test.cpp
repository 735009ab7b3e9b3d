// SPDX-License-Identifier: LGPL-2.1-or-later
// Data that has the shape of a maker's format without being it, and flags that say that a value is
// not there. Neither may give a false record.

#include <random>

#include "tests/lib/reading.h"
#include "vendors/vivotek/application_data.h"

namespace cammeta {
namespace {

ByteVector vivotek_header(const std::string& fourcc, const char* flags = "00 00 20 00 00") {
  return be32(0) + ascii(fourcc) + hex(flags) + be32(1'600'000'000) + hex("0000 00");
}

// As APP2 with no identifier, and under an RTP profile that is not known.
std::vector<Outcome> read_unlabelled(const ByteVector& items) {
  return {read_jpeg(segment(0xE2, items)), read_rtp({.profile = 0x1234, .extension = items})};
}

TEST(ForeignData, ItemsThatOnlyParseAreNotVivoteks) {
  const ByteVector cases[] = {
      // A thermal camera's table: an empty text item, then "IJPEG" as an item of type 1.
      hex("00 02 00 01") + ascii("IJPEG") + hex("00 01 00 04 01 00 00 01") + ByteVector(66, 0),
      hex("01 14") + vivotek_header("jp\1g"),
      hex("02 03 41 01 42"),
      hex("02 03 41 00 42"),
      hex("03 02 41 42"),
      hex("02 00 09 01 41"),
      hex("02 01 41  01 14") + vivotek_header("\xff\xff\xff\xff"),
  };
  for (const ByteVector& items : cases) {
    for (const Outcome& outcome : read_unlabelled(items)) EXPECT_TRUE(is_silent(outcome));
  }
}

TEST(ForeignData, PlausibleItemsNeedNoIdentifier) {
  const ByteVector cases[] = {
      hex("01 14") + vivotek_header("jpeg"), hex("01 14") + vivotek_header({"aac\0", 4}),
      hex("02 00  03 01 07  01 14") + vivotek_header("MP4V"),
      hex("02 05 a4 6a aa f9 00"),  // Big5, and a NUL
  };
  for (const ByteVector& items : cases) {
    for (const Outcome& outcome : read_unlabelled(items)) {
      EXPECT_EQ(outcome.record.get(fields::vendor), "vivotek");
    }
  }
}

TEST(ForeignData, CommentsThatResembleAMakersAreLeftAlone) {
  const ByteVector utf16 = hex("0a00 4300 7200 6500 6100 7400 6500 6400");
  for (const ByteVector& comment :
       {utf16, ascii("DataLength: 12\n"), ascii("CamTime=12:00"), hex("0010 0006 4142"),
        hex("0012 0006 0019"), hex("0011 0004"), hex("0011 000c 41424344 45464748")}) {
    EXPECT_TRUE(is_silent(read_jpeg(segment(0xFE, comment))));
  }
  std::string text = "VB! Saved by a program that has nothing to do with Canon";
  text.resize(60, '.');
  EXPECT_TRUE(is_silent(read_jpeg(segment(0xE0, ascii(text)))));
}

TEST(ForeignData, GarbageBehindAnH263StartCodeGivesNoRecord) {
  std::mt19937 random(1);
  unsigned records = 0;
  for (unsigned i = 0; i < 2000; ++i) {
    // The month is 15, and the rest is chance.
    ByteVector frame = hex("00 00 81 f5 7c");
    while (frame.size() < 64) frame.push_back(random() % 8 == 0 ? 0 : random());
    records += is_silent(read_frame({Carrier::h263_header}, frame)) ? 0 : 1;
  }
  EXPECT_EQ(records, 0U);
}

TEST(ForeignData, AudioHasInputsOnlyWhenItsFlagSaysSo) {
  const auto read = [](const ByteVector& packet) {
    return read_frame({Carrier::data_packet}, packet).record;
  };
  const Record without = read(vivotek_header("PCMU", "00 00 20 00 00"));
  EXPECT_TRUE(without.has(fields::local_time));
  EXPECT_FALSE(without.has(fields::inputs) || without.has(fields::inputs_known));
  EXPECT_EQ(read(vivotek_header("PCMU", "01 00 30 00 00")).get(fields::inputs), 1U);
  EXPECT_EQ(read(vivotek_header("MP4V", "01 00 20 00 00")).get(fields::inputs), 1U);

  // Nor does the writer claim inputs that the record lacks.
  const Destination audio{{Carrier::data_packet}, Codec::audio, {}, true, "PCMU"};
  EXPECT_FALSE(read(vivotek::write_application_data(Record(), audio)).has(fields::inputs));
}

}  // namespace
}  // namespace cammeta
