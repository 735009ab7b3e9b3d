// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tests/lib/reading.h"
#include "vendors/canon/canon.h"
#include "vendors/misb/misb.h"
#include "vendors/mobotix/mobotix.h"
#include "vendors/onvif/onvif.h"
#include "vendors/panasonic/panasonic.h"

namespace cammeta {
namespace {

constexpr std::int64_t leap_day_us = 1582977601'250000;  // 2020-02-29T12:00:01.250Z

Outcome read_mobotix(const std::string& lines) {
  return read_jpeg(segment(0xFE, ascii("#:M1IMG\r\n" + lines) + hex("00")));
}

TEST(Mobotix, ReadsClockAndIdentity) {
  const auto [picture, record, damage] = read_mobotix(
      "SECTION FINGERPRINT\r\nFRM=691817\r\nDAT=2020-02-29\r\nTIM=17:30:01.250\r\nTZN=IST\r\n"
      "TIT=1582977601.250  \r\nENDSECTION FINGERPRINT\r\n"
      "SECTION EVENT\r\nNAM=VM1\r\nENDSECTION EVENT\r\n"
      "SECTION ID\r\nFRJ=125\r\nFRJ=10\r\nMAC=00:03:C5:0A:0B:0C\r\nNAM=yard \r\nSWV=MX-V5\r\n"
      "CFL=M73\r\nENDSECTION ID\r\nSECTION SENSORS\r\nTIN=206\r\nENDSECTION SENSORS\r\n");
  EXPECT_EQ(damage, "");
  EXPECT_EQ(record.get(fields::vendor), "mobotix");
  EXPECT_EQ(record.get(fields::unix_us), leap_day_us);
  EXPECT_EQ(time_of(record, fields::local_time), "2020-02-29T17:30:01.250");
  EXPECT_EQ(record.get(fields::utc_offset), 19800);
  EXPECT_EQ(record.get(mobotix::zone), "IST");
  EXPECT_EQ(record.get(mobotix::frame_count), 691817U);
  EXPECT_EQ(record.get(fields::frame_rate), 12.5);
  EXPECT_EQ(record.get(fields::serial), "00:03:c5:0a:0b:0c");
  EXPECT_EQ(record.get(mobotix::camera_name), "yard");
  EXPECT_EQ(record.get(fields::firmware), "MX-V5");
  EXPECT_EQ(record.get(mobotix::model), "M73");
  EXPECT_EQ(as_text(record.data(mobotix::event)), "SECTION EVENT\r\nNAM=VM1\r\nENDSECTION EVENT");
  EXPECT_THAT(blocks_of(record),
              ElementsAre(RawBlock{3, ascii("SECTION SENSORS\r\nTIN=206\r\nENDSECTION SENSORS")}));
}

TEST(Mobotix, KeepsTheBytesOfANameThatIsNotUtf8) {
  EXPECT_EQ(as_text(read_mobotix("NAM=T\xFCr\r\n").record.data(mobotix::camera_name_raw)),
            "T\xFCr");
  EXPECT_FALSE(read_mobotix("NAM=yard\r\n").record.has(mobotix::camera_name_raw));
}

TEST(Mobotix, ARateOfZeroIsNoneAndABadValueIsDamage) {
  const Outcome outcome =
      read_mobotix("FRJ=0\r\nTIT=1582977601.25\r\nDAT=2020-13-01\r\nTIM=01:00:00\r\n");
  EXPECT_THAT(outcome.damage, HasSubstr("DAT"));
  EXPECT_EQ(outcome.record.get(fields::unix_us), leap_day_us);
  EXPECT_FALSE(outcome.record.has(fields::frame_rate) || outcome.record.has(fields::local_time));
  EXPECT_THAT(read_mobotix("TIT=15829x\r\n").damage, HasSubstr("TIT"));
}

Outcome read_panasonic(const char* records) { return read_jpeg(segment(0xFE, hex(records))); }

TEST(Panasonic, ReadsItsRecordsInAnyOrder) {
  const auto [picture, record, damage] = read_panasonic(
      "0012 0008 0019 0000  0010 0006 0f0f  0021 0005 07  0011 000c 5e5a5241 01 09 1e 00  0000 "
      "ffd8");
  EXPECT_EQ(damage, "");
  EXPECT_EQ(record.get(fields::vendor), "panasonic");
  EXPECT_EQ(record.get(fields::unix_us), leap_day_us);
  EXPECT_FALSE(record.has(fields::local_time) || record.has(fields::utc_offset));
  EXPECT_TRUE(std::ranges::equal(record.numbers(panasonic::zone), std::array{1U, 9U, 30U, 0U}));
  EXPECT_EQ(copy_of(record.data(panasonic::motion_grid)), hex("0f0f"));
  EXPECT_THAT(blocks_of(record), ElementsAre(RawBlock{0x21, hex("07")}));
}

TEST(Panasonic, TellsDamageFromOtherComments) {
  const Outcome outcome = read_panasonic("0011 000c 5e5a5241 01090000  0012 0006 0096");
  EXPECT_THAT(outcome.damage, HasSubstr("hundredths"));
  EXPECT_EQ(outcome.record.get(fields::unix_us), 1582977601'000000);
  EXPECT_THAT(read_panasonic("0011 000c 5e5a5241 01090000  0012 0002").damage, HasSubstr("length"));
  EXPECT_TRUE(is_silent(read_panasonic("0048 0069 0021")));
  EXPECT_TRUE(is_silent(read_panasonic("0001 0005 07")));
}

struct Canon {
  std::string trigger_and_position = "81 01 4a38 4268";
  std::string zone = "fe5c";
  std::string format_and_ms = "02 00 0000 0000 00fa";

  Outcome read() const {
    return read_jpeg(segment(0xE0, ascii("VB") +
                                       hex(trigger_and_position + "0bb8 0000 5e5a5241" + zone +
                                           "0000 00000001 00000002" + format_and_ms) +
                                       ByteVector(24, 0)));
  }
};

TEST(Canon, ReadsTheTable) {
  const auto [picture, record, damage] = Canon{}.read();
  EXPECT_EQ(damage, "");
  EXPECT_EQ(record.get(fields::vendor), "canon");
  EXPECT_EQ(record.get(fields::unix_us), leap_day_us);
  EXPECT_EQ(time_of(record, fields::local_time), "2020-02-29T05:00:01.250");
  EXPECT_EQ(record.get(fields::utc_offset), -25200);
  EXPECT_EQ(record.get(fields::pan_degrees), 10.0);
  EXPECT_EQ(record.get(fields::tilt_degrees), -10.0);
  EXPECT_EQ(record.get(canon::field_of_view), 3000U);
  EXPECT_EQ(record.get(fields::inputs), 1U);
  EXPECT_EQ(record.get(fields::outputs), 2U);
  EXPECT_EQ(record.get(fields::motion), true);
}

TEST(Canon, WhatTheFormatLacksIsAbsent) {
  const Record record =
      Canon{.trigger_and_position = "21 01 0000 0000", .format_and_ms = "01 00 0000 0000 ffff"}
          .read()
          .record;
  EXPECT_EQ(record.get(fields::unix_us), 1582977601'000000);
  EXPECT_FALSE(record.has(fields::pan) || record.has(fields::tilt_degrees) ||
               record.has(fields::motion));
  EXPECT_TRUE(is_silent(read_jpeg(segment(0xE0, ascii("VB too short")))));
}

TEST(Canon, ImpossibleValuesAreDamage) {
  EXPECT_THAT(Canon{.format_and_ms = "03 00 0000 0000 05dc"}.read().damage,
              HasSubstr("milliseconds"));
  EXPECT_THAT(Canon{.zone = "7000"}.read().damage, HasSubstr("time zone"));
  EXPECT_THAT(Canon{.trigger_and_position = "21 01 ffff 0000"}.read().damage, HasSubstr("pan"));
}

Outcome read_onvif(const ByteVector& bytes) {
  return read_rtp({.profile = 0xABAC, .extension = bytes});
}

TEST(Onvif, ReadsTimeAndFlags) {
  const Record record = read_onvif(hex("e204d0c1 40000000 a0 07 0000")).record;
  EXPECT_EQ(record.get(fields::vendor), "onvif");
  EXPECT_EQ(record.get(fields::unix_us), leap_day_us);
  EXPECT_EQ(record.get(onvif::clean_point), true);
  EXPECT_EQ(record.get(onvif::end_of_section), false);
  EXPECT_EQ(record.get(onvif::discontinuity), true);
  EXPECT_EQ(record.get(onvif::terminal), false);
  EXPECT_EQ(record.get(onvif::cseq), 7U);
}

TEST(Onvif, NtpRoundsWrapsAndMayBeUnknown) {
  const auto utc = [](const char* ntp) {
    return time_of(read_onvif(hex(ntp) + be32(0)).record, fields::utc_time);
  };
  EXPECT_EQ(utc("e204d0c1 0a3d70a3"), "2020-02-29T12:00:01.040Z");
  EXPECT_EQ(utc("00000001 00000000"), "2036-02-07T06:28:17.000Z");
  EXPECT_EQ(utc("00000000 00000000"), "absent");
  EXPECT_THAT(read_onvif(hex("e204d0c1")).damage, HasSubstr("shorter"));
}

TEST(Onvif, AMakersSegmentMayFollowAndWins) {
  const ByteVector vivotek = segment(0xE2, ascii("FM_PG Mode") + hex("02 04") + ascii("Dock"));
  const Record record = read_onvif(hex("e204d0c1 40000000 00000000 ffd8 0005") + vivotek).record;
  EXPECT_EQ(record.get(fields::vendor), "vivotek");
  EXPECT_EQ(record.get(fields::text), "Dock");
  EXPECT_EQ(record.get(fields::unix_us), leap_day_us);
}

ByteVector misb_stamp(const char* stamp = "1f 0005 ff 9fb5 ff b3e2 ff a2d0") {
  return ascii("MISPmicrosectime") + hex(stamp);
}

TEST(Misb, ReadsMicroseconds) {
  const Record record = read_h264(h264_frame(misb_stamp())).record;
  EXPECT_EQ(record.get(fields::vendor), "misb");
  EXPECT_EQ(record.get(fields::unix_us), 0x00059FB5B3E2A2D0);
  EXPECT_EQ(record.get(misb::status), 0x1FU);

  const ByteVector h265 = hex("a8687dd4d7593758a5cef0338b6545f1 1f 0005 ff 9fb5 ff b3e2 ff a2d0");
  EXPECT_EQ(read_frame({Carrier::h265_sei}, h265_frame(h265)).record.get(fields::unix_us),
            0x00059FB5B3E2A2D0);
}

TEST(Misb, ReadsNanosecondsUnderEitherUuid) {
  // 1,582,977,601,250,000,999 ns.
  const char* stamp = "1f 15f7 ff ddbd ff c9e8 ff 0067";
  for (const char* uuid :
       {"cf848278ee23306c9265e8fef22fb8b8", "a8687dd4d7593758a5cef0338b6545f1"}) {
    const Outcome outcome = read_frame({Carrier::h265_sei}, h265_frame(hex(uuid) + hex(stamp)));
    EXPECT_EQ(outcome.record.get(fields::unix_us), leap_day_us) << uuid;
    EXPECT_EQ(outcome.damage, "");
  }
  EXPECT_EQ(read_h264(h264_frame(misb_stamp(stamp))).record.get(fields::unix_us), leap_day_us);

  // Under its own UUID, a small count is nanoseconds too.
  const ByteVector early = hex("cf848278ee23306c9265e8fef22fb8b8 1f 0001 ff 0001 ff 3b9a ff ca00");
  EXPECT_EQ(read_frame({Carrier::h265_sei}, h265_frame(early)).record.get(fields::unix_us),
            0x0001'0001'3B9A'CA00 / 1000);
}

TEST(Misb, ABadStampIsDamage) {
  for (const char* stamp : {"1f 0005 ff 9fb5", "1f 0005 fe 9fb5 ff b3e2 ff a2d0",
                            "1f 7005 ff 9fb5 ff b3e2 ff a2d0", "1f ffff ff ffff ff ffff ff ffff"}) {
    const Outcome outcome = read_h264(h264_frame(misb_stamp(stamp)));
    EXPECT_THAT(outcome.damage, HasSubstr("misb metadata: time stamp")) << stamp;
    EXPECT_TRUE(outcome.record.empty());
  }
}

TEST(Misb, AMakersClockWinsInEitherOrder) {
  for (const ByteVector& frame : {h264_sei(misb_stamp()) + h264_frame(axis_time()),
                                  h264_sei(axis_time()) + h264_frame(misb_stamp())}) {
    const Record record = read_h264(frame).record;
    EXPECT_EQ(record.get(fields::vendor), "axis");
    EXPECT_EQ(record.get(fields::unix_us), axis_time_us);
    EXPECT_TRUE(record.has(misb::status));
  }
}

}  // namespace
}  // namespace cammeta
