// SPDX-License-Identifier: LGPL-2.1-or-later

#include <set>

#include "bits/bit_reader.h"
#include "bits/bit_writer.h"
#include "state/camera_state.h"
#include "tests/lib/reading.h"
#include "tests/support/specimens.h"

namespace cammeta {
namespace {

TEST(Bits, ReadsAcrossByteBoundaries) {
  const ByteVector bytes = hex("b5 0f f0 12 34 56 78");
  BitReader in(bytes);
  EXPECT_EQ(in.bits(3), 0b101U);
  EXPECT_EQ(in.u16(), 0b1010100001111111);
  EXPECT_EQ(in.bits(32), 0x8091A2B3U);
  EXPECT_TRUE(in.ok());
}

TEST(Bits, AReadPastTheEndFailsForGood) {
  const ByteVector bytes = hex("ff ff ff");
  BitReader in(bytes);
  EXPECT_EQ(in.u32(), 0U);
  EXPECT_EQ(in.u8(), 0);
  EXPECT_TRUE(in.bytes(SIZE_MAX).empty());
  EXPECT_FALSE(in.ok());
}

TEST(Bits, WritesAndPads) {
  BitWriter out;
  out.bits(0b101, 3);
  out.bytes(hex("ff 00"));
  out.align(4);
  EXPECT_EQ(out.take(), hex("bf e0 00 00"));
}

TEST(Calendar, KnowsLeapYearsAndTimesBefore1970) {
  EXPECT_EQ(parse_time_text("2020-02-29T12:00:01.250Z"), 1582977601'250000);
  EXPECT_EQ(parse_time_text("2100-02-29T12:00:01.250Z"), std::nullopt);
  EXPECT_EQ(parse_time_text("2020-257-01T12:00:01"), std::nullopt);
  EXPECT_EQ(TimeText(-1000, true).view(), "1969-12-31T23:59:59.999Z");
  EXPECT_EQ(TimeText(INT64_MAX, false).view(), "9999-12-31T23:59:59.999");
}

TEST(Record, FieldNamesAreUniqueAndCarryTheirVendor) {
  std::set<std::string> names;
  for (const Field* field : fields::common) EXPECT_TRUE(names.insert(field->name).second);
  for (const Vendor* vendor : all_vendors()) {
    for (const Field* field : vendor->fields) {
      EXPECT_THAT(field->name, testing::StartsWith(std::string(vendor->name) + '-'));
      EXPECT_TRUE(names.insert(field->name).second);
    }
  }
}

TEST(Record, TextIsAlwaysUtf8) {
  const std::pair<std::string_view, std::string_view> cases[] = {
      {"T\xC3\xBCr \xF0\x9F\x93\xB7", "T\xC3\xBCr \xF0\x9F\x93\xB7"},
      {"T\xFCr", "T\uFFFDr"},
      {"\xC0\x80", "\uFFFD\uFFFD"},                      // overlong
      {"\xED\xA0\x80", "\uFFFD\uFFFD\uFFFD"},            // a surrogate
      {"\xF4\x90\x80\x80", "\uFFFD\uFFFD\uFFFD\uFFFD"},  // past U+10FFFF
      {"cut \xE2\x82", "cut \uFFFD\uFFFD"},
      {{"end\0junk", 8}, "end"},
  };
  for (const auto& [sent, kept] : cases) {
    Record record;
    record.set(fields::text, sent);
    EXPECT_EQ(record.get(fields::text), kept);
  }
}

TEST(Merge, TheLoserFillsOnlyWhatIsAbsent) {
  Record winner;
  winner.set(fields::motion, false);
  fill_absent(winner, typical_record());
  EXPECT_EQ(winner.get(fields::motion), false);
  EXPECT_EQ(winner.get(fields::text), "Gate 2");
  EXPECT_EQ(winner.get(fields::utc_offset), 3600);
}

TEST(Merge, TheClockMovesAsAGroup) {
  Record winner;
  winner.set(fields::local_time, 5);
  fill_absent(winner, typical_record());
  EXPECT_EQ(winner.get(fields::local_time), 5);
  EXPECT_FALSE(winner.has(fields::unix_us) || winner.has(fields::utc_offset));
}

class Changes : public testing::Test {
 protected:
  Changes() { tracker.update(record); }

  std::vector<std::string> changed() {
    std::vector<std::string> names;
    tracker.update(record).fields.for_each(
        [&](const Field& field) { names.emplace_back(field.name); });
    return names;
  }

  Record record = typical_record();
  CameraState tracker;
};

TEST_F(Changes, TimeAndLevelsAreNotNewsButAreListed) {
  record.set_utc(1);
  record.set(fields::ticks, 1);
  record.windows()[0].level = 1;
  EXPECT_FALSE(tracker.is_news(record));
  EXPECT_THAT(changed(), ElementsAre("utc-time", "unix-us", "windows", "ticks"));
}

TEST_F(Changes, EachWatchedFieldIsNews) {
  for (const Field* field : std::initializer_list<const Field*>{
           &fields::motion, &fields::tamper, &fields::pir, &fields::temperature_alarm,
           &fields::audio_alarm, &fields::video_loss, &fields::alarm, &fields::inputs,
           &fields::outputs, &fields::view_x, &fields::view_height, &fields::ptz_moving,
           &fields::pan, &fields::zoom, &fields::utc_offset, &fields::hardware_id}) {
    Record next = record;
    next.set_integer(*field, record.has(*field) && record.integer(*field) != 0 ? 0 : 1);
    EXPECT_TRUE(tracker.is_news(next)) << field->name;
  }
  for (const auto* field : {&fields::text, &fields::serial, &fields::firmware, &fields::vendor}) {
    Record next = record;
    next.set(*field, "other");
    EXPECT_TRUE(tracker.is_news(next)) << field->name;
  }
}

TEST_F(Changes, AWindowsAlertShapeAndPresenceAreNews) {
  Record alert = record;
  alert.windows()[0].alert = true;
  Record shape = record;
  shape.windows()[0].rect = Rect{1, 1, 1, 1};
  Record more = record;
  more.add_window(7);
  Record none = record;
  none.set_none(fields::windows);
  for (const Record& next : {alert, shape, more, none}) EXPECT_TRUE(tracker.is_news(next)) << next;
}

TEST_F(Changes, ThePositionIsNewsOnlyAtRest) {
  record.set(fields::ptz_moving, true);
  tracker.update(record);
  record.set(fields::pan, 1);
  EXPECT_FALSE(tracker.is_news(record));
}

TEST_F(Changes, AMissingBlockIsNoChangeAndNeitherIsItsReturn) {
  record.erase(fields::windows);
  record.erase(fields::motion);
  record.set(fields::damaged, true);
  EXPECT_FALSE(tracker.is_news(record));
  EXPECT_THAT(changed(), ElementsAre("damaged"));
  EXPECT_FALSE(tracker.is_news(typical_record()));
}

}  // namespace
}  // namespace cammeta
