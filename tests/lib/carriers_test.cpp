// SPDX-License-Identifier: LGPL-2.1-or-later

#include "codecs/start_code.h"
#include "frame/frame_writer.h"
#include "tests/lib/reading.h"
#include "tests/support/specimens.h"

namespace cammeta {
namespace {

bool has_axis_time(const Outcome& outcome) {
  return outcome.record.get(fields::unix_us) == axis_time_us && outcome.damage.empty();
}

TEST(StartCode, EscapesAndUnescapes) {
  const ByteVector plain = hex("00 00 00 00 01 00 00 03 00 00 04");
  const ByteVector escaped = hex("00 00 03 00 00 03 01 00 00 03 03 00 00 04");
  ByteVector scratch;
  EXPECT_EQ(escape(plain), escaped);
  EXPECT_EQ(copy_of(unescape(escaped, scratch)), plain);
}

TEST(Nal, FindsTheSeiAmongOtherUnitsAndMessages) {
  const ByteVector recovery_point = hex("06 01 c4");
  const ByteVector x264 = sei_message(ByteVector(16, 0xDC) + ByteVector(600, 'x'));
  EXPECT_TRUE(has_axis_time(read_h264(hex("00 00 00 01 09 f0  00 00 01 67 42 00 1e  00 00 01") +
                                      sei_unit(recovery_point + x264 + sei_message(axis_time())) +
                                      hex("00 00") + h264_slice())));
}

TEST(Nal, ReadsEveryLengthSize) {
  const ByteVector sei = sei_unit(sei_message(axis_time()));
  for (std::uint8_t size = 1; size <= 4; ++size) {
    const auto prefix = [&](std::size_t length) { return copy_of(Bytes(be32(length)).last(size)); };
    const Outcome outcome =
        read_frame({Carrier::h264_sei, size}, prefix(sei.size()) + sei + prefix(2) + hex("65 88"));
    EXPECT_TRUE(has_axis_time(outcome)) << int{size};
    EXPECT_EQ(outcome.picture, Picture::start);
  }
}

TEST(Nal, ReadsPayloadsAroundTheSizesWhereTheLengthGrows) {
  for (const std::size_t size : {254, 255, 256, 510, 511}) {
    const ByteVector filler(size - axis_time().size() - 4, 0);
    const Outcome outcome = read_h264(h264_frame(axis_time() + axis_block(hex("0a 07") + filler)));
    EXPECT_TRUE(has_axis_time(outcome)) << size;
    EXPECT_THAT(blocks_of(outcome.record), ElementsAre(RawBlock{0x0A07, filler}));
  }
}

TEST(Nal, StopsAtTheFirstSlice) {
  EXPECT_TRUE(is_silent(read_h264(h264_slice() + h264_sei(axis_time()))));
}

TEST(Nal, TellsFirstSlicesFromLaterOnes) {
  EXPECT_EQ(read_h264(hex("00 00 01 41 9a")).picture, Picture::start);
  EXPECT_EQ(read_h264(hex("00 00 01 41 46")).picture, Picture::continuation);
  EXPECT_EQ(read_h264(hex("00 00 01 68 ce")).picture, Picture::none);
  EXPECT_EQ(read_frame({Carrier::h265_sei}, hex("00 00 01 02 01 d0")).picture, Picture::start);
  EXPECT_EQ(read_frame({Carrier::h265_sei}, hex("00 00 01 02 01 50")).picture,
            Picture::continuation);
}

TEST(Nal, ReadsAnH265PrefixSei) {
  const Outcome outcome = read_frame({Carrier::h265_sei}, h265_frame(axis_time()));
  EXPECT_TRUE(has_axis_time(outcome));
  EXPECT_EQ(outcome.record.get(fields::carrier), "h265-sei");
}

// The AXIS F44 counts the length prefix in the length. From 256 bytes on, that prefix begins like a
// start code.
TEST(Nal, ReadsTheF44sLoneSeiBeforeAndAfterH264parse) {
  for (const std::size_t extra : {2, 240}) {
    const ByteVector sei =
        sei_unit(sei_message(axis_time() + axis_block(hex("0a 07") + ByteVector(extra, 7))));
    const ByteVector block = be32(sei.size() + 4) + sei;
    EXPECT_TRUE(has_axis_time(read_frame({Carrier::h264_sei, 4}, block)));
    EXPECT_TRUE(has_axis_time(read_h264(hex("00 00 00 01 09 f0") + block)));
    EXPECT_EQ(read_h264(hex("00 00 00 01 09 f0") + block).picture, Picture::none);
  }
}

ByteVector axis_comment() { return segment(0xFE, hex("0a 01 4e73790c 00 4e73790c 00 01")); }

TEST(Jpeg, StepsOverFillStrayBytesAndThumbnails) {
  const ByteVector thumbnail = segment(0xE1, ascii("Exif") + jpeg_frame(hex("")));
  EXPECT_TRUE(has_axis_time(read_jpeg(thumbnail + ascii("RELAY") + hex("ff ff") + axis_comment())));
}

TEST(Jpeg, ReachesASegmentBehindManyLargeOnes) {
  ByteVector segments;
  for (int i = 0; i < 5; ++i) append(segments, segment(0xE4, ByteVector(65000, 0xFF)));
  EXPECT_TRUE(has_axis_time(read_jpeg(segments + axis_comment())));
}

TEST(Jpeg, StopsAtTheScan) {
  EXPECT_TRUE(is_silent(read_frame({Carrier::jpeg_segment}, jpeg_frame({}) + axis_comment())));
}

TEST(Mpeg4, StopsAtTheVop) {
  EXPECT_TRUE(
      is_silent(read_mpeg4(mpeg4_vop() + user_data(ascii("CamTim: 2004-6-22 Tue 12:00:05")))));
}

TEST(Rtp, FindsTheExtensionBehindContributingSources) {
  const ByteVector packet =
      hex("92 60 0001 00002328 1234abcd  11111111 22222222  5282 0001  02 02 48 69  65 88");
  EXPECT_EQ(read_frame({Carrier::rtp_extension}, packet).record.get(fields::text), "Hi");
}

TEST(Rtp, ClassifiesPacketsByTheirBytes) {
  const std::tuple<Codec, const char*, Picture> cases[] = {
      {Codec::h264, "67 42 00 1e", Picture::none},
      {Codec::h264, "41 9a", Picture::start},
      {Codec::h264, "78 0002 6742 0002 68ce", Picture::none},
      {Codec::h264, "78 0002 6742 0002 6588", Picture::start},
      {Codec::h264, "7c 86 05", Picture::none},
      {Codec::h264, "7c 85 88", Picture::start},
      {Codec::h264, "7c 45 88", Picture::continuation},
      {Codec::h265, "40 01 0c", Picture::none},
      {Codec::h265, "60 01 0003 40010c 0003 2601af", Picture::start},
      {Codec::h265, "62 01 93 af", Picture::start},
      {Codec::h265, "62 01 a7 05", Picture::none},
      {Codec::mpeg4, "000001b0 01", Picture::none},
      {Codec::mpeg4, "000001b0 01 000001b6 10", Picture::start},
      {Codec::audio, "ff", Picture::start},
      {Codec::audio, "", Picture::none},
  };
  for (const auto& [codec, payload, expected] : cases) {
    EXPECT_EQ(rtp::classify(codec, Rtp{.payload = hex(payload)}.bytes()), expected) << payload;
  }
}

TEST(Rtp, AFrameIsBoundedByItsFirstSliceAndItsMarker) {
  const auto bounds = [](const char* payload, bool marker) {
    ByteVector packet = Rtp{.payload = hex(payload)}.bytes();
    if (marker) packet[1] |= 0x80;
    return rtp::bounds_frame(Codec::h264, packet);
  };
  for (const char* first : {"65 88", "7c 85 88", "78 0002 6742 0002 6588"})
    EXPECT_TRUE(bounds(first, false));
  for (const char* later : {"65 46", "7c 85 46", "7c 45 88", "78 0002 6742 0002 6546"}) {
    EXPECT_FALSE(bounds(later, false)) << later;
    EXPECT_TRUE(bounds(later, true)) << later;
  }
  EXPECT_FALSE(bounds("67 42", true));
}

TEST(FrameWriter, WritingTwiceIsWritingOnce) {
  for (const Specimen& specimen : specimens()) {
    const Carrier carrier = specimen.format.carrier;
    // Only the plain variants; and a Data Packet is not its own input.
    if (specimen.name !=
            std::string(specimen.vendor->name) + '_' + std::string(carrier_name(carrier)) ||
        carrier == Carrier::data_packet) {
      continue;
    }
    const Splice again = write_frame(*specimen.vendor, typical_record(),
                                     destination_for(specimen.format, specimen.frame));
    const std::size_t slack = carrier == Carrier::h263_header ? 1 : 0;  // the last byte's padding
    EXPECT_NEAR(again.apply(specimen.frame).size(), specimen.frame.size(), slack) << specimen.name;
  }
}

TEST(FrameWriter, KeepsJfifFirst) {
  const ByteVector jfif = segment(0xE0, ascii("JFIF"));
  const ByteVector frame = jpeg_frame(jfif + segment(0xDB, hex("00 01")));
  Record record;
  record.set_utc(axis_time_us);
  const Splice splice = write_frame(*vendor_named("axis")[0], record,
                                    destination_for({Carrier::jpeg_segment}, frame));
  EXPECT_EQ(splice.apply(frame), jpeg_frame(jfif + axis_comment() + segment(0xDB, hex("00 01"))));
}

TEST(FrameWriter, GivesAnH265SeiItsPicturesTemporalLayer) {
  const ByteVector frame = hex("00 00 01 02 03 d0 08");
  const Splice splice = write_frame(*vendor_named("native")[0], typical_record(),
                                    destination_for({Carrier::h265_sei}, frame));
  EXPECT_EQ(copy_of(Bytes(splice.head).first(7)), hex("00 00 00 01 4e 03 05"));
}

TEST(FrameWriter, SaysWhatTheCarrierCannotHold) {
  Record record = typical_record();
  record.set(fields::serial, "00:40:8c:00:00:01");
  const ByteVector vop = mpeg4_vop();
  const Splice splice = write_frame(*vendor_named("axis")[0], record,
                                    destination_for({Carrier::mpeg4_user_data}, vop));
  EXPECT_THAT(splice.problem, HasSubstr("start code"));
  const Outcome outcome = read_mpeg4(splice.apply(vop));
  EXPECT_EQ(outcome.damage, "");
  EXPECT_EQ(outcome.record.get(fields::motion), true);

  const ByteVector packet = Rtp{.profile = 0xBEDE, .extension = hex("10 01 00 00")}.bytes();
  const Splice refused = write_frame(*vendor_named("vivotek")[0], record,
                                     destination_for({Carrier::rtp_extension}, packet));
  EXPECT_THAT(refused.problem, HasSubstr("another extension"));
  EXPECT_EQ(refused.apply(packet), packet);
}

}  // namespace
}  // namespace cammeta
