// SPDX-License-Identifier: LGPL-2.1-or-later
// The 7000 and 8000 series.

#include "vendors/vivotek/vivotek.h"

#include "frame/frame_writer.h"
#include "tests/lib/reading.h"

namespace cammeta {
namespace {

// The header's bytes 8 to 12, and its clock: 2020-02-29 12:00:01.250.
struct Data {
  std::string fourcc = "mp4v";
  std::string flags = "00 00 20 00 08";  // local time, and tags follow
  std::string clock = "5e5a5241 00fa";
  ByteVector user;

  ByteVector bytes() const {
    const ByteVector padded = user + ByteVector(-user.size() % 4, 0);
    return hex("00000000") + ascii(fourcc) + hex(flags) + hex(clock) +
           ByteVector{static_cast<std::uint8_t>(padded.size() / 4)} + padded;
  }
  ByteVector item() const { return hex("01 82") + be16(bytes().size()) + bytes(); }
};

Outcome read_data(const Data& data) { return read_rtp({.extension = data.item()}); }
// After three empty slots.
Outcome read_tags(const ByteVector& tags) { return read_data({.user = hex("00") + tags}); }
Outcome read_tags(const char* tags) { return read_tags(hex(tags)); }

// The specification's example: windows 1 and 3 on, and no signal.
ByteVector example_slots() {
  return binary(
      "1 0 0010100 0000000001 0000000001 0000001010 0000001010  0"
      "1 1 0110010 0000110010 0000110010 0000111100 0000110111  1 0000");
}

TEST(Vivotek, ReadsEveryHeaderFlag) {
  // P frame, DI 1 and 3; DO 2 and 3, local time, audio DI, DI 5 to 8 valid, DI 8; DI 5.
  const auto [picture, record, damage] = read_data({.fourcc = "H264", .flags = "15 7f b7 20 00"});
  EXPECT_EQ(damage, "");
  EXPECT_EQ(record.get(fields::carrier), "rtp-extension");
  EXPECT_EQ(record.get(vivotek::fourcc), "H264");
  EXPECT_EQ(record.get(vivotek::frame_type), 1U);
  EXPECT_EQ(record.get(fields::inputs), 0b1001'0101U);
  EXPECT_EQ(record.get(fields::inputs_known), 255U);
  EXPECT_EQ(record.get(fields::outputs), 0b0110U);
  EXPECT_EQ(record.get(fields::outputs_known), 15U);
  EXPECT_EQ(record.get(vivotek::audio_inputs), true);
  EXPECT_EQ(record.get(vivotek::has_tags), false);
}

TEST(Vivotek, InputsFiveToEightCountOnlyWhenValid) {
  const Record record = read_data({.flags = "01 00 21 e0 00"}).record;
  EXPECT_EQ(record.get(fields::inputs), 1U);
  EXPECT_EQ(record.get(fields::inputs_known), 15U);
}

TEST(Vivotek, TheZoneCountsOnlyWhenPresentAndValid) {
  struct Case {
    const char* flags;
    const char* local;
    const char* utc;
    std::optional<std::int32_t> offset;
  };
  // Zone 34 is UTC-3:30.
  for (const Case& each : {
           Case{"00 00 20 12 24", "2020-02-29T12:00:01.250", "2020-02-29T15:30:01.250Z", -12600},
           Case{"00 00 20 1a 24", "2020-02-29T12:00:01.250", "2020-02-29T14:30:01.250Z", -9000},
           Case{"00 00 00 12 24", "2020-02-29T08:30:01.250", "2020-02-29T12:00:01.250Z", -12600},
           Case{"00 00 20 12 20", "2020-02-29T12:00:01.250", "absent", {}},
           Case{"00 00 20 02 24", "2020-02-29T12:00:01.250", "absent", {}},
           Case{"00 00 00 00 00", "absent", "2020-02-29T12:00:01.250Z", {}},
       }) {
    const Record record = read_data({.flags = each.flags}).record;
    EXPECT_EQ(time_of(record, fields::local_time), each.local) << each.flags;
    EXPECT_EQ(time_of(record, fields::utc_time), each.utc) << each.flags;
    EXPECT_EQ(record.get(fields::utc_offset), each.offset) << each.flags;
  }
}

TEST(Vivotek, ReadsTheThreeSlots) {
  const auto [picture, record, damage] = read_data({.user = example_slots()});
  EXPECT_THAT(windows_of(record), ElementsAre(Window{1, false, 20, Rect{0, 0, 10, 10}},
                                              Window{3, true, 50, Rect{49, 49, 60, 55}}));
  EXPECT_EQ(record.get(fields::motion), true);
  EXPECT_EQ(record.get(fields::video_loss), true);
  EXPECT_EQ(record.view(), (Rect{0, 0, 320, 240}));
}

TEST(Vivotek, WithNoWindowOnMotionIsAbsent) {
  const Record record = read_tags("").record;
  EXPECT_FALSE(record.has(fields::motion) || record.has(fields::windows));
  EXPECT_TRUE(record.none().contains(fields::windows));
}

TEST(Vivotek, TaggedWindowsReplaceTheSlotsAndLieInTheCapture) {
  const Record record =
      read_data({.user = example_slots() + hex("00 00  10 0c 0640 04b0 00a0 0078 0500 03c0"
                                               "11 15 02  01 14 0000 0201 0064 00c8"
                                               "          0c 64 ffff 0001 0001 0002")})
          .record;
  EXPECT_THAT(windows_of(record), ElementsAre(Window{1, false, 20, Rect{0, 512, 100, 200}},
                                              Window{12, false, 100, Rect{65534, 0, 1, 2}}));
  EXPECT_EQ(record.get(fields::motion), false);
  EXPECT_EQ(record.view(), (Rect{160, 120, 1280, 960}));
  EXPECT_EQ(record.get(vivotek::capture_width), 1600U);
  EXPECT_FALSE(read_data({.user = example_slots() + hex("11 01 00")}).record.has(fields::windows));
}

TEST(Vivotek, TagsCountOnlyWhenTheHeaderAnnouncesThem) {
  EXPECT_FALSE(
      read_data({.flags = "00 00 20 00 00", .user = hex("00 e1")}).record.has(fields::pir));
}

TEST(Vivotek, PolygonsStandBesideRectangles) {
  const auto windows =
      windows_of(read_tags("14 13 01  02 aa 000a 0014 0064 0005 005a 0050 0000 0046"
                           "11 0b 01  01 00 0001 0001 0002 0002")
                     .record);
  ASSERT_EQ(windows.size(), 2U);
  EXPECT_EQ(windows[1].id, 2U);
  EXPECT_EQ(windows[1].alert, true);
  EXPECT_EQ(windows[1].level, 42);
  EXPECT_EQ(windows[1].rect, (Rect{0, 5, 100, 75}));
  EXPECT_EQ(windows[1].polygon.corners()[3], (Point{0, 70}));
}

TEST(Vivotek, EveryLengthFormLeadsToTheSameValue) {
  for (const std::string form :
       {"18 01 80", "18 81 01 80", "18 85 0000000001 80", "18 c1 80", "18 da 80 00", "18 e1 01 80",
        "18 fb 000001 80", "81 18 01 80", "b4 00000018 01 80"}) {
    const Outcome outcome = read_tags(hex(form) + hex("e3"));
    EXPECT_EQ(outcome.record.get(fields::tamper), true) << form;
    EXPECT_EQ(outcome.record.get(fields::temperature_alarm), true) << form;
    EXPECT_EQ(outcome.damage, "") << form;
  }
  EXPECT_EQ(read_tags("18 01 7f").record.get(fields::tamper), false);
}

TEST(Vivotek, EveryTagFormSharesOneNumberSpace) {
  const std::pair<const char*, bool> cases[] = {
      {"e1", true},          {"e0", false},          {"d0 01", true},       {"d0 00", false},
      {"c0 01", true},       {"c0 90", true},        {"c0 8f", false},      {"81 00 01 01", true},
      {"81 00 d9 80", true}, {"81 00 01 00", false}, {"81 00 d9 07", false}};
  for (const auto& [tag, pir] : cases)
    EXPECT_EQ(read_tags(tag).record.get(fields::pir), pir) << tag;

  const Record record = read_tags("e5 00 00 e6 01 01 01").record;
  EXPECT_EQ(record.get(vivotek::ir_light), true);
  EXPECT_EQ(record.get(vivotek::white_light), false);
  EXPECT_EQ(record.get(fields::temperature_alarm), true);
}

TEST(Vivotek, UnknownTagsComeOutRaw) {
  EXPECT_THAT(blocks_of(read_tags("13 02 abcd  82 1234 01 7a  da 11  ff  16 00").record),
              ElementsAre(RawBlock{19, hex("abcd")}, RawBlock{0x1234, hex("7a")},
                          RawBlock{10, hex("11")}, RawBlock{15, hex("01")}, RawBlock{22, {}}));
}

TEST(Vivotek, AnImpossibleValueCostsOnlyItsBlock) {
  const std::tuple<Data, const char*, const Field*> cases[] = {
      {{.clock = "5e5a5241 05dc"}, "milliseconds at byte 37: above 999", &fields::local_time},
      {{.flags = "00 00 20 17 f4"}, "time zone", &fields::utc_offset},
      {{.user = binary("1 0 1111000") + ByteVector(6, 0)}, "level above 100", &fields::windows},
      {{.user = hex("ff ff")}, "window slots", &fields::video_loss},
      {{.user = example_slots() + hex("11 0b 01 01 78 0001000100010001")},
       "level above 100",
       &fields::windows},
      {{.user = hex("00 11 0b 02 01 08 0001000100010001")}, "count runs past", &fields::windows},
      {{.user = hex("00 10 02 0640")}, "capture window", &fields::view_width},
      {{.user = hex("00 18 7f 80")}, "tag at byte", &fields::tamper},
      {{.user = hex("00 18 88 ffffffffffffffff")}, "tag at byte", &fields::tamper},
      {{.user = hex("00 85 00")}, "four bytes", &fields::view_width},
      {{.fourcc = "PCMU", .flags = "00 00 30 00 08", .user = hex("00 09 00a0")},
       "audio user data",
       &fields::audio_unit_sizes},
  };
  for (const auto& [data, problem, lost] : cases) {
    const Outcome outcome = read_data(data);
    EXPECT_THAT(outcome.damage, HasSubstr(problem));
    EXPECT_FALSE(outcome.record.has(*lost)) << problem;
    EXPECT_TRUE(outcome.record.has(fields::inputs) && outcome.record.is(fields::damaged))
        << problem;
  }
}

TEST(Vivotek, ReadsAudioUserData) {
  const auto sizes = [](const Record& record) {
    const auto numbers = record.numbers(fields::audio_unit_sizes);
    return std::vector(numbers.begin(), numbers.end());
  };
  const Record fixed = read_data({.fourcc = "GAMR", .user = hex("c0 03 0020 001f40 01")}).record;
  EXPECT_EQ(fixed.get(fields::audio_rate), 8000U);
  EXPECT_EQ(fixed.get(fields::audio_channels), 1U);
  EXPECT_THAT(sizes(fixed), ElementsAre(32, 32, 32));
  EXPECT_FALSE(fixed.has(fields::video_loss) || fixed.has(fields::view_width));

  const Record varying = read_data({.fourcc = "aac ", .user = hex("00 02 00bf 0100")}).record;
  EXPECT_THAT(sizes(varying), ElementsAre(191, 256));
  EXPECT_FALSE(varying.has(fields::audio_rate));
}

TEST(Vivotek, ReadsTextIvaAndUnknownItems) {
  const ByteVector iva(300, 0x5A);
  const auto [picture, record, damage] =
      read_rtp({.extension = hex("02 81 04") + ascii("Dock") + hex("09 01 07 03 82 012c") + iva +
                             Data{}.item()});
  EXPECT_EQ(damage, "");
  EXPECT_EQ(record.get(fields::text), "Dock");
  EXPECT_EQ(copy_of(record.get(vivotek::iva).value_or(Bytes{})), iva);
  EXPECT_THAT(blocks_of(record), ElementsAre(RawBlock{9, hex("07")}));
  EXPECT_TRUE(record.has(fields::local_time));
}

TEST(Vivotek, JpegHasAnyIdentifierOrNone) {
  for (const char* identifier : {"FM_PG Mode", "FM_IL Mode", "FL_PG Mode", "FL_IL Mode",
                                 "Field Mode", "FE_PG\x01\x02\xFF\x04\x05", ""}) {
    const Outcome outcome = read_jpeg(segment(0xE2, ascii("ICC_PROFILE")) +
                                      segment(0xE2, ascii(identifier) + hex("02 01 41")));
    EXPECT_EQ(outcome.record.get(fields::text), "A") << identifier;
    EXPECT_EQ(outcome.damage, "");
  }
}

TEST(Vivotek, UnnamedDataIsOursOnlyIfItParsesToItsEnd) {
  EXPECT_EQ(read_rtp({.profile = 0x1234, .extension = hex("02 01 41")}).record.get(fields::text),
            "A");
  for (const char* other : {"02 05 41 42", "04 02 41 42", "01 02 41 42"}) {
    EXPECT_TRUE(is_silent(read_rtp({.profile = 0x1234, .extension = hex(other)}))) << other;
    EXPECT_TRUE(is_silent(read_jpeg(segment(0xE2, hex(other))))) << other;
  }
  for (const std::uint16_t profile : {0xBEDE, 0x1000, 0x100F}) {
    EXPECT_TRUE(is_silent(read_rtp({.profile = profile, .extension = hex("02 02 41 42")})));
  }
  EXPECT_THAT(read_rtp({.extension = hex("02 05 41 42")}).damage, HasSubstr("item"));
}

TEST(Vivotek, TheJpegProfileHoldsWholeSegments) {
  const ByteVector segments =
      hex("ff ff ff") + segment(0xE2, ascii("FM_PG Mode") + hex("02 01 41"));
  const Record record = read_rtp({.profile = 0xFFD8, .extension = segments}).record;
  EXPECT_EQ(record.get(fields::text), "A");
  EXPECT_EQ(record.get(fields::carrier), "rtp-extension");
}

TEST(Vivotek, ADataPacketHasTwoOutputs) {
  const Record record =
      read_frame({Carrier::data_packet}, Data{.flags = "00 00 ec 00 00"}.bytes() + mpeg4_vop())
          .record;
  EXPECT_EQ(record.get(fields::outputs), 3U);
  EXPECT_EQ(record.get(fields::outputs_known), 3U);
  EXPECT_EQ(record.get(fields::carrier), "data-packet");
}

TEST(Vivotek, WritesWhatTheSpecificationShows) {
  const ByteVector data =
      Data{.flags = "05 00 b7 3a 2c", .user = example_slots() + hex("000000 18 01 80 e1")}.bytes();
  const Rtp camera{.extension = hex("02 04") + ascii("Dock") + hex("01 28") + data};
  const ByteVector plain = Rtp{}.bytes();
  EXPECT_EQ(write_frame(vivotek::vendor, read_rtp(camera).record,
                        {{Carrier::rtp_extension}, Codec::mpeg4, plain})
                .apply(plain),
            camera.bytes());
}

}  // namespace
}  // namespace cammeta
