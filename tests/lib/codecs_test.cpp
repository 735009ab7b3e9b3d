// SPDX-License-Identifier: LGPL-2.1-or-later
// The codecs' own syntax, and the places in it where payloads are found and put.

#include "codecs/h263.h"
#include "codecs/jpeg.h"
#include "codecs/nal.h"
#include "codecs/parameter_sets.h"
#include "codecs/picture_type.h"
#include "frame/frame_writer.h"
#include "tests/lib/reading.h"

namespace cammeta {
namespace {

std::vector<ByteVector> units_of(std::size_t length_size, const ByteVector& frame) {
  std::vector<ByteVector> units;
  for (nal::UnitReader unit(Codec::h264, length_size, frame); unit.next();) {
    units.push_back(copy_of(unit.bytes()));
  }
  return units;
}

TEST(Codecs, ReadsNalUnitsInBothFramings) {
  const auto expected = ElementsAre(hex("09 f0"), hex("67 42"), hex("65 88"));
  EXPECT_THAT(units_of(0, hex("ff 00000001 09f0 000001 6742 0000 00000001 6588 000001")), expected);
  EXPECT_THAT(units_of(2, hex("0002 09f0 0000 0002 6742 0009 6588")), expected);
}

TEST(Codecs, ReadsTheLengthSizeOfAConfiguration) {
  EXPECT_EQ(nal::length_size_in(Codec::h264, hex("01 42 00 1e fd e0")), 2);
  EXPECT_EQ(nal::length_size_in(Codec::h265, ByteVector(21, 0xFF) + hex("0c")), 1);
  EXPECT_EQ(nal::length_size_in(Codec::h265, hex("01")), 4);
}

TEST(Codecs, GivesAKeyFrameTheParameterSetsThatItLacks) {
  ParameterSetStore store;
  store.set_format(Codec::h264, 0);
  store.scan(hex("000001 68ce 000001 6742 000001 6588"), true);
  EXPECT_TRUE(store.missing().empty());
  // A set that the end of the head may have cut is not kept.
  store.scan(hex("000001 6777"), false);
  store.scan(hex("000001 09f0 00000001 6588"), true);
  EXPECT_EQ(store.missing(), hex("00000001 6742 00000001 68ce"));
  EXPECT_EQ(store.insert_at(), 5U);

  store.set_format(Codec::mpeg4, 0);
  const ByteVector headers = hex("000001b0 01 000001b5 09 00000100 00000120 1122");
  store.scan(headers + user_data(ascii("x")) + mpeg4_vop(), true);
  store.scan(mpeg4_vop(), true);
  EXPECT_EQ(store.missing(), headers);
}

TEST(Codecs, FindsJpegMarkersPastStrayBytesAndSaysWhereToResume) {
  const ByteVector bytes = hex("00 ff00 ffd0 ffff fffe 0004 4142 ffe0 00");
  const jpeg::Marker comment = jpeg::find_marker(bytes, 0);
  EXPECT_EQ(comment.code, jpeg::comment);
  EXPECT_EQ(comment.offset, 7U);
  const jpeg::Marker cut = jpeg::find_marker(bytes, comment.end);
  EXPECT_EQ(cut.code, 0);
  EXPECT_EQ(cut.offset, 13U);
}

TEST(Codecs, TellsBidirectionalFrames) {
  EXPECT_TRUE(is_bidirectional(Codec::mpeg4, user_data(hex("01")) + hex("000001b6 90")));
  EXPECT_FALSE(is_bidirectional(Codec::mpeg4, hex("000001b6 50")));
  EXPECT_TRUE(is_bidirectional(Codec::h264, hex("000001 09f0 000001 01") + binary("1 00111 1")));
  EXPECT_FALSE(is_bidirectional(Codec::h264, hex("000001 41") + binary("1 00110 1")));
  EXPECT_TRUE(is_bidirectional(Codec::h265, hex("000001 0201") + binary("1 1 1")));
  EXPECT_FALSE(is_bidirectional(Codec::h265, hex("000001 0201") + binary("1 1 010")));
}

TEST(Codecs, WritesAnH263PlusHeaderForACustomSize) {
  const ByteVector macroblocks = hex("b3 8f");
  const h263::Coding coding{.temporal_reference = 7, .type = {0b10'000'000'1'0000}, .quantizer = 4};
  EXPECT_EQ(h263::write_picture(coding, {352, 240}, BitReader(macroblocks)),
            binary("0000000000000000 100000 00000111"  // PSC and TR
                   "10 000 111"                        // PTYPE
                   "001 110 0 0000000000 1000"         // UFEP and OPPTYPE
                   "001 000 001 0"                     // MPPTYPE and CPM
                   "0001 001010111 1 000111100"        // CPFMT
                   "00100 0 10110011 10001111"));      // PQUANT, PEI and the macroblocks
}

TEST(Codecs, AlignsTheGobsOfAnH263PictureWhereverTheyLie) {
  for (const h263::PictureSize size : {h263::PictureSize{176, 144}, h263::PictureSize{320, 240}}) {
    for (std::size_t length = 8; length < 24; ++length) {
      const ByteVector macroblocks =
          binary(std::string(length, '1') + "0000000000000000 1 00001 00 11111111" +
                 "0000000000000000 1 00010 00 11111111");
      const ByteVector picture = h263::write_picture({}, size, BitReader(macroblocks)).value();
      const std::size_t first = as_text(picture).find({"\0\0\x84\xff\0\0\x88\xff", 8});
      ASSERT_NE(first, std::string_view::npos) << length;
      EXPECT_EQ(h263::read_header(picture).value().size_in_bits + length, first * 8);
    }
  }
}

TEST(Codecs, AnSeiGoesAheadOfAPrefixUnit) {
  Record record;
  record.set_utc(axis_time_us);
  const ByteVector picture = hex("00000001 6e c08007 20") + h264_slice();
  const ByteVector frame = hex("00000001 09f0") + picture;
  const ByteVector written =
      write_frame(*vendor_named("axis")[0], record, {{Carrier::h264_sei}, Codec::h264, frame})
          .apply(frame);
  EXPECT_TRUE(as_text(written).ends_with(as_text(picture)));
  EXPECT_EQ(read_h264(written).record.get(fields::unix_us), axis_time_us);
}

TEST(Codecs, JpegSegmentsContinueUnderTheSecondRtpProfile) {
  const ByteVector segments = hex("ffff") + segment(0xE2, ascii("FM_PG Mode") + hex("02 02 4869"));
  EXPECT_EQ(read_rtp({.profile = 0xFFFF, .extension = segments}).record.get(fields::text), "Hi");
  const ByteVector behind_replay = hex("e204d0c1 40000000 00000000 ffff 0005") + segments;
  EXPECT_EQ(read_rtp({.profile = 0xABAC, .extension = behind_replay}).record.get(fields::text),
            "Hi");
}

}  // namespace
}  // namespace cammeta
