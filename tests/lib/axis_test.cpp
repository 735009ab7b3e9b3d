// SPDX-License-Identifier: LGPL-2.1-or-later

#include "vendors/axis/axis.h"

#include "frame/frame_writer.h"
#include "tests/lib/reading.h"

namespace cammeta {
namespace {

// Hardware 0x01e6, firmware 6.05.70, and a serial.
ByteVector product() { return hex("0a 00  01e6 06 05 46 accc8e02b436"); }
// 2020-02-29T12:00:01.25Z, with a unit clock two seconds behind.
ByteVector times() { return hex("0a 01  5e5a5241 19  5e5a523f 19  01"); }

Outcome read_blocks(const ByteVector& blocks) {
  return read_h264(h264_frame(axis_uuid() + blocks));
}
Outcome read_triggers(std::string_view text) { return read_h264(h264_frame(axis_triggers(text))); }

TEST(Axis, ReadsProductAndTime) {
  const auto [picture, record, damage] = read_blocks(axis_block(product()) + axis_block(times()));
  EXPECT_EQ(damage, "");
  EXPECT_EQ(record.get(fields::vendor), "axis");
  EXPECT_EQ(record.get(fields::carrier), "h264-sei");
  EXPECT_EQ(record.get(fields::hardware_id), 486U);
  EXPECT_EQ(record.get(fields::firmware), "6.05.70");
  EXPECT_EQ(record.get(fields::serial), "ac:cc:8e:02:b4:36");
  EXPECT_EQ(time_of(record, fields::utc_time), "2020-02-29T12:00:01.250Z");
  EXPECT_EQ(record.get(fields::unix_us), 1582977601'250000);
  EXPECT_EQ(record.get(axis::unit_time_us), 1582977599'250000);
  EXPECT_EQ(record.get(axis::unit_time_invalid), true);
  EXPECT_FALSE(record.has(fields::motion) || record.has(fields::local_time));
}

TEST(Axis, FirmwareOf255IsNotKnown) {
  const Record record = read_blocks(axis_block(hex("0a 00 0a4e ffffff e82725234bb5"))).record;
  EXPECT_FALSE(record.has(fields::firmware));
  EXPECT_EQ(record.get(fields::hardware_id), 2638U);
}

TEST(Axis, TheTimeBlockMayLackItsLastByteOrHaveMore) {
  const Outcome shorter = read_blocks(axis_block(hex("0a 01 5e5a5241 19 00000000 00")));
  EXPECT_EQ(shorter.record.get(fields::unix_us), 1582977601'250000);
  EXPECT_FALSE(shorter.record.has(axis::unit_time_invalid));
  const Outcome longer = read_jpeg(segment(0xFE, times() + hex("0a 0a")));
  EXPECT_EQ(longer.record.get(fields::unix_us), 1582977601'250000);
  EXPECT_EQ(shorter.damage + longer.damage, "");
}

TEST(Axis, ReadsTimesAfter2038) {
  const Record record = read_blocks(axis_block(hex("0a 01 ffffffff 63 ffffffff 63 01"))).record;
  EXPECT_EQ(time_of(record, fields::utc_time), "2106-02-07T06:28:15.990Z");
}

TEST(Axis, ReadsTriggersInAnyOrder) {
  const auto [picture, record, damage] = read_triggers(
      "ML10:100;T0:0;T2:1;IO3:1;M10:1;V0:1;V1:0;IO0:0;M2:0;ML2:007;A0:1;X9:abc;ML4:050");
  EXPECT_EQ(damage, "");
  EXPECT_THAT(windows_of(record),
              ElementsAre(Window{2, false, 7}, Window{4, std::nullopt, 50}, Window{10, true, 100}));
  EXPECT_EQ(record.get(fields::motion), true);
  EXPECT_EQ(record.get(fields::inputs), 0b1000U);
  EXPECT_EQ(record.get(fields::inputs_known), 0b1001U);
  EXPECT_EQ(record.get(fields::tamper), true);
  EXPECT_EQ(record.get(axis::tamper_mask), 0b100U);
  EXPECT_EQ(record.get(fields::video_loss), true);
  EXPECT_EQ(record.get(axis::video_loss_mask), 0b10U);
  EXPECT_EQ(record.get(fields::audio_alarm), true);
  EXPECT_THAT(std::string(record.get(axis::triggers).value_or("")), HasSubstr("X9:abc"));
}

TEST(Axis, WhatTheTriggersLeaveOutIsAbsent) {
  const Record record = read_triggers("V0:1;").record;
  EXPECT_EQ(record.get(fields::video_loss), false);
  for (const Field* field : std::initializer_list<const Field*>{&fields::motion, &fields::windows,
                                                                &fields::inputs, &fields::tamper}) {
    EXPECT_FALSE(record.has(*field)) << field->name;
  }
}

TEST(Axis, TriggersMayHaveBlanksPaddingAndHighPorts) {
  const Outcome outcome = read_triggers({" M0 : 1 ;;IO40:1; T40:1;\r\n\0\0", 28});
  EXPECT_EQ(outcome.damage, "");
  EXPECT_EQ(outcome.record.get(fields::motion), true);
  EXPECT_EQ(outcome.record.get(fields::tamper), true);
  EXPECT_FALSE(outcome.record.has(fields::inputs));
}

TEST(Axis, ADamagedBlockIsLeftOutAndTheOthersCount) {
  const std::pair<ByteVector, const char*> cases[] = {
      {hex("0a 03") + ascii("T0:1;M0:1;ML0:120;"), "trigger block at byte 52: a level"},
      {hex("0a 03") + ascii("T0:1;M0:2;"), "neither 0 nor 1"},
      {hex("0a 03") + ascii("T0:1;M0:x;"), "neither 0 nor 1"},
      {hex("0a 03") + ascii("T0:1;M0"), "no colon"},
      {hex("0a 01 5e5a5241 64 5e5a5241 00 01"), "time block at byte 42: hundredths above 99"},
      {hex("0a 01 5e5a5241 19"), "too short"},
  };
  for (const auto& [block, problem] : cases) {
    const Outcome outcome = read_blocks(axis_block(product()) + axis_block(block));
    EXPECT_THAT(outcome.damage, testing::AllOf(HasSubstr("axis"), HasSubstr(problem)));
    EXPECT_EQ(outcome.record.get(fields::hardware_id), 486U);
    EXPECT_TRUE(outcome.record.is(fields::damaged));
    EXPECT_FALSE(outcome.record.has(fields::tamper) || outcome.record.has(fields::unix_us));
  }
}

TEST(Axis, ABlockThatRunsPastTheSeiIsDamage) {
  const Outcome outcome = read_blocks(axis_block(times()) + hex("00 40 0a 03 4d"));
  EXPECT_THAT(outcome.damage, HasSubstr("block length"));
  EXPECT_TRUE(outcome.record.has(fields::unix_us));
}

TEST(Axis, DamageAloneIsNoRecord) {
  const Outcome outcome = read_blocks(axis_block(hex("0a 00 01")));
  EXPECT_THAT(outcome.damage, HasSubstr("product block"));
  EXPECT_TRUE(outcome.record.empty());
}

TEST(Axis, SeveralSeiInAFrameAreOneRecord) {
  const Record record = read_h264(h264_sei(axis_time()) + h264_frame(axis_triggers("M0:1"))).record;
  EXPECT_EQ(record.get(fields::unix_us), axis_time_us);
  EXPECT_EQ(record.get(fields::motion), true);
}

TEST(Axis, ReadsJpegCommentsInAnyOrder) {
  const Record record = read_jpeg(segment(0xFE, times()) + segment(0xDB, hex("00 01")) +
                                  segment(0xFE, hex("0a 02 07")) + segment(0xFE, product()))
                            .record;
  EXPECT_EQ(record.get(fields::carrier), "jpeg-segment");
  EXPECT_TRUE(record.has(fields::unix_us) && record.has(fields::serial));
  EXPECT_THAT(blocks_of(record), ElementsAre(RawBlock{0x0A02, hex("07")}));
}

TEST(Axis, MangledCommentsAndTextAreNotOurs) {
  EXPECT_TRUE(is_silent(read_jpeg(segment(0xFE, hex("0a 3f 55 3f 63")) + segment(0xFE, hex("0a")) +
                                  segment(0xFE, ascii("\n\nmade with love")))));
}

ByteVector marked_times() {
  const std::string time = "0101111001011010 1 0101001001000001 1 00011001 1 ";
  return hex("0a 01") + binary(time + time + "0000000001");
}

TEST(Axis, ReadsTheMpeg4TimeWithItsMarkerBits) {
  const Outcome outcome = read_mpeg4(user_data(ascii("Lavc59")) + user_data(marked_times()) +
                                     user_data(product()) + mpeg4_vop());
  EXPECT_EQ(outcome.damage, "");
  EXPECT_EQ(outcome.record.get(fields::unix_us), 1582977601'250000);
  EXPECT_EQ(outcome.record.get(axis::unit_time_invalid), true);
  EXPECT_EQ(outcome.record.get(fields::firmware), "6.05.70");

  ByteVector broken = marked_times();
  broken[4] ^= 0x80;
  EXPECT_THAT(read_mpeg4(user_data(broken) + mpeg4_vop()).damage, HasSubstr("marker"));
}

TEST(Axis, WritesWhatTheSpecificationShows) {
  const ByteVector camera =
      h264_frame(axis_uuid() + axis_block(product()) + axis_block(times()) +
                 axis_block(hex("0a 03") + ascii("IO0:1;A0:0;M0:1;ML0:087;V0:1;T0:0;")));
  const ByteVector slice = h264_slice();
  EXPECT_EQ(
      write_frame(axis::vendor, read_h264(camera).record, {{Carrier::h264_sei}, Codec::h264, slice})
          .apply(slice),
      camera);

  Record record;
  record.set_utc(1582977601'259999);
  const ByteVector vop = mpeg4_vop();
  EXPECT_EQ(write_frame(axis::vendor, record, {{Carrier::mpeg4_user_data}, Codec::mpeg4, vop}).head,
            user_data(marked_times()));
}

}  // namespace
}  // namespace cammeta
