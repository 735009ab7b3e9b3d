// SPDX-License-Identifier: LGPL-2.1-or-later

#include "vendors/sony/sony.h"

#include "frame/frame_writer.h"
#include "tests/lib/reading.h"
#include "vendors/sony/models.h"

namespace cammeta {
namespace {

constexpr const char* usual =
    "CamTim: 2004-6-22 Tue 12:00:05\r\nFrmRate: 30\r\nTimStamp: 0000110309\r\n";

Outcome read_text(const std::string& text) {
  return read_mpeg4(user_data(ascii(text)) + mpeg4_vop());
}
Outcome read_line(const std::string& line) { return read_text(usual + line + "\r\n"); }

TEST(Sony, ReadsEveryLine) {
  const auto [picture, record, damage] = read_line("CamPos:111fad20889ffffM\r\nAlmEvent: 0011");
  EXPECT_EQ(damage, "");
  EXPECT_EQ(record.get(fields::vendor), "sony");
  EXPECT_EQ(time_of(record, fields::local_time), "2004-06-22T12:00:05.000");
  EXPECT_FALSE(record.has(fields::unix_us));
  EXPECT_EQ(record.get(fields::frame_rate), 30.0);
  EXPECT_EQ(record.get(fields::ticks), 110309U);
  EXPECT_EQ(record.get(fields::pan), -1326);
  EXPECT_EQ(record.get(fields::tilt), 2185);
  EXPECT_EQ(record.get(fields::zoom), 65535);
  EXPECT_EQ(record.get(fields::ptz_moving), true);
  EXPECT_EQ(record.get(sony::alarm_digits), "0011");
}

TEST(Sony, TheFourAlarmDigits) {
  const std::tuple<const char*, bool, std::uint32_t, bool> cases[] = {{"0000", false, 0, false},
                                                                      {"0001", true, 0, true},
                                                                      {"0010", true, 1, false},
                                                                      {"1000", true, 0, false}};
  for (const auto& [digits, alarm, inputs, motion] : cases) {
    const Record record = read_line(std::string("AlmEvent: ") + digits).record;
    EXPECT_EQ(record.get(fields::alarm), alarm) << digits;
    EXPECT_EQ(record.get(fields::inputs), inputs) << digits;
    EXPECT_EQ(record.get(fields::inputs_known), 1U) << digits;
    EXPECT_EQ(record.get(fields::motion), motion) << digits;
  }
}

TEST(Sony, SixteenDigitsGiveAnAlarmButNoMotion) {
  const Record record = read_line("AlmEvent: 0000000100000000").record;
  EXPECT_EQ(record.get(fields::alarm), true);
  EXPECT_FALSE(record.has(fields::motion) || record.has(fields::inputs));
}

TEST(Sony, OnlyAWholePlainRecordProvesThatThereIsNoAlarm) {
  const Record calm = read_text(usual).record;
  EXPECT_EQ(calm.get(fields::alarm), false);
  EXPECT_EQ(calm.get(fields::motion), false);
  EXPECT_EQ(calm.get(fields::inputs), 0U);

  EXPECT_FALSE(read_line("AutoFlip: 0").record.has(fields::alarm));
  EXPECT_FALSE(read_line("AlmEvent: 00").record.has(fields::alarm));
  EXPECT_FALSE(read_text("CamTim: 2004-6-22 Tue 12:00:05\r\n").record.has(fields::alarm));
  const ByteVector whole =
      jpeg_frame(segment(0xE2, ascii(std::string(usual) + "AlmEvent: 0001\r\n")));
  const Outcome cut =
      read_frame({Carrier::jpeg_segment}, Bytes(whole).first(6 + strlen(usual) + 5));
  EXPECT_FALSE(cut.record.has(fields::alarm));
  EXPECT_THAT(cut.damage, HasSubstr("cut short"));
}

TEST(Sony, ThePositionHasOnlyTheAxesThatExist) {
  EXPECT_FALSE(read_line("CamPos: 000000000000000S").record.has(fields::ptz_moving));
  const Record zoom_only = read_line("CamPos: 001000000001A2BS").record;
  EXPECT_EQ(zoom_only.get(fields::zoom), 0x1A2B);
  EXPECT_FALSE(zoom_only.has(fields::pan) || zoom_only.has(fields::tilt));
}

TEST(Sony, ReadsJpegAsCamerasWriteIt) {
  using namespace std::string_view_literals;
  const ByteVector text = ascii(
      "DataLen : 00012345\0\nCamTim:2018-06-07  Thu 14:32:15\r\nFrmRate: 12.5\r\n"
      "TimeStamp: 4294967295\r\nAutoFlip: 0\r\n\0\0"sv);
  for (const std::uint8_t marker : {0xE2, 0xFE}) {
    const auto [picture, record, damage] = read_jpeg(segment(marker, text));
    EXPECT_EQ(damage, "");
    EXPECT_EQ(time_of(record, fields::local_time), "2018-06-07T14:32:15.000");
    EXPECT_EQ(record.get(sony::data_length), 12345U);
    EXPECT_EQ(record.get(fields::frame_rate), 12.5);
    EXPECT_EQ(record.get(fields::ticks), 4294967295U);
    EXPECT_THAT(blocks_of(record), ElementsAre(RawBlock{0, ascii("AutoFlip: 0")}));
  }
}

TEST(Sony, InAnSeiTheTextFollowsSixteenBytesOfAnything) {
  const Record named = read_h264(h264_frame(ascii("    001DBA0A0B0C") + ascii(usual))).record;
  EXPECT_EQ(named.get(fields::serial), "00:1d:ba:0a:0b:0c");
  const Record binary_uuid = read_h264(h264_frame(ByteVector(16, 0) + ascii(usual))).record;
  EXPECT_EQ(binary_uuid.get(fields::ticks), 110309U);
  EXPECT_FALSE(binary_uuid.has(fields::serial));
}

TEST(Sony, TheTextIsSonysUnderAnotherFormatsUuid) {
  for (const ByteVector& uuid :
       {ByteVector(16, 0xAA), ascii("MISPmicrosectime"), hex("7c1fb6e25a944d3b9e68c4a7d3f0852b")}) {
    const auto [picture, record, damage] = read_h264(h264_frame(uuid + ascii(usual)));
    EXPECT_EQ(damage, "");
    EXPECT_EQ(record.get(fields::vendor), "sony");
    EXPECT_EQ(record.get(fields::ticks), 110309U);
  }
}

TEST(Sony, AnImpossibleLineIsDamageAndTheOthersCount) {
  for (const std::string line :
       {"CamTim: 2004-13-22 Tue 12:00:05", "CamTim: 2003-2-29 Sat 12:00:05",
        "CamTim: 2004-6-22 Tue 24:00:05", "FrmRate: nan", "FrmRate: -1", "TimStamp: 4294967296",
        "CamPos: 111fad2", "CamPos: 111zzzz00000000S", "CamPos: 111000000000000X",
        "AlmEvent: 0021"}) {
    const Outcome outcome = read_text("DataLen: 7\r\n" + line + "\r\n");
    EXPECT_THAT(outcome.damage,
                HasSubstr("sony metadata: " + line.substr(0, line.find(':')) + " at byte 16"));
    int count = 0;
    outcome.record.present().for_each([&](const Field& /*field*/) { ++count; });
    EXPECT_EQ(count, 4) << outcome.record;  // vendor, carrier, damaged and DataLen
  }
}

TEST(Sony, ModelsGiveDegrees) {
  const std::tuple<const char*, double, double> cases[] = {
      {"SNC-RZ25N", 13.33, 13.33}, {"p5", 9.37, 7.5},           {"RZ30", 14.4, 14.4},
      {"snc-rz50p", 14.4, 14.4},   {"SNC-RX550", 45.33, 45.33}, {"Sony SNC-RH164", 45.33, 45.33},
      {"RS", 45.33, 45.33}};
  for (const auto& [model, pan, tilt] : cases) {
    Record record = read_line("CamPos: 111ff9c00c80000S").record;
    find_model(model).value().add_degrees(record);
    EXPECT_EQ(record.get(fields::pan_degrees), -100 / pan) << model;
    EXPECT_EQ(record.get(fields::tilt_degrees), 200 / tilt) << model;
  }
  for (const char* other : {"", "SNC-P1", "RZ250", "SNC-DF70"}) EXPECT_FALSE(sony::scale_of(other));
}

TEST(Sony, WritesWhatTheSpecificationShows) {
  const std::string text =
      "CamTim: 2004-06-22 Tue 12:00:05\r\nFrmRate: 30\r\nTimStamp: 0000110309\r\n"
      "CamPos: 111fad208890000S\r\nAlmEvent: 0001\r\n";
  const ByteVector vop = mpeg4_vop();
  EXPECT_EQ(as_text(write_frame(sony::vendor, read_text(text).record,
                                {{Carrier::mpeg4_user_data}, Codec::mpeg4, vop})
                        .head),
            as_text(user_data(ascii(text))));
}

TEST(SonyWriter, CopiesAlarmDigitsOnlyIfTheyAreDigits) {
  Record record;
  record.set(fields::local_time, 0);
  record.set(fields::alarm, true);
  record.set(sony::alarm_digits, "sixteen letters!");
  const auto payloads = sony::write(record, {.format = {Carrier::mpeg4_user_data}});
  ASSERT_EQ(payloads.size(), 1U);
  EXPECT_THAT(std::string(as_text(payloads[0].bytes)), HasSubstr("AlmEvent: 0000000000000001"));
}

}  // namespace
}  // namespace cammeta
