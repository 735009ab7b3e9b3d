// SPDX-License-Identifier: LGPL-2.1-or-later

#include <bitset>
#include <random>

#include "tests/lib/reading.h"
#include "vendors/vivotek/picture_header.h"
#include "vendors/vivotek/vivotek.h"

namespace cammeta {
namespace {

constexpr const char* start_code = "0000 0000 0000 0000 1000 00 ";
constexpr const char* qcif_intra = " 10 000 010 0 0000  00100 0 ";  // PTYPE, PQUANT, CPM
constexpr const char* macroblocks = " 1011 0011 1000 1111 01";

struct Bits {
  std::string date = "011111010101 0011 10010";  // 2005-03-18
  std::string time = "01101 000001 111100";      // 13:00:59
  std::string text = "01001000 01101001";        // Hi
  // Off; level 42 from (9, 19) to (109, 69); off.
  std::string windows = "0000001  0101100 000001010 000010100 001101110 001000110  0000001";
  std::string tail = "0000010 0011111010 1 1 000  000 000000001 000000001";  // 250 ms, no signal

  // TR 7, version 1, DO on, window 2 in alert, DI off.
  ByteVector frame() const {
    return binary(start_code + date + time + " 00000111 1 01 1 010 0" + qcif_intra +
                  (text.empty() ? "0" : "1") + text + "00000000 1" + windows + tail + macroblocks);
  }
};

Outcome read_h263(const ByteVector& frame) { return read_frame({Carrier::h263_header}, frame); }

ByteVector standard_frame() {
  return binary(std::string(start_code) + "00000111" + qcif_intra + "0" + macroblocks);
}

ByteVector without_padding(ByteVector frame) {
  while (frame.back() == 0) frame.pop_back();
  return frame;
}

TEST(Vivotek3000, ReadsTheHeader) {
  const auto [picture, record, damage] = read_h263(Bits{}.frame());
  EXPECT_EQ(damage, "");
  EXPECT_EQ(record.get(fields::carrier), "h263-header");
  EXPECT_EQ(time_of(record, fields::local_time), "2005-03-18T13:00:59.250");
  EXPECT_EQ(record.get(fields::text), "Hi");
  EXPECT_THAT(windows_of(record), ElementsAre(Window{2, true, 42, Rect{9, 19, 100, 50}}));
  EXPECT_EQ(record.view(), (Rect{0, 0, 352, 240}));
  EXPECT_EQ(record.get(fields::outputs), 1U);
  EXPECT_EQ(record.get(fields::outputs_known), 1U);
  EXPECT_EQ(record.get(fields::inputs), 0U);
  EXPECT_EQ(record.get(fields::video_loss), true);
  EXPECT_EQ(record.get(vivotek::picture_format), 2U);
  EXPECT_EQ(record.get(vivotek::temporal_reference), 7U);
}

TEST(Vivotek3000, TheShortHeaderHasNoMillisecondsOrSignal) {
  const Record record =
      read_h263(Bits{.time = "11000 000001 000001", .text = "", .tail = "0000001"}.frame()).record;
  EXPECT_EQ(time_of(record, fields::local_time), "2005-03-18T00:00:00.000");
  EXPECT_TRUE(record.counts_whole_seconds());
  EXPECT_FALSE(record.has(fields::video_loss) || record.has(fields::text));
}

TEST(Vivotek3000, ReadsEveryYearIncludingThoseThatLookStandard) {
  for (unsigned year = 1999; year < 2040; ++year) {
    for (const char* tail : {"0000001", "0000010 0000000000 1 0 000 000 000000001 000000001"}) {
      const std::string date = std::bitset<12>(year).to_string() + "0010 10000";
      const Record record = read_h263(Bits{.date = date, .tail = tail}.frame()).record;
      EXPECT_EQ(time_of(record, fields::local_time), std::to_string(year) + "-02-16T13:00:59.000");
    }
  }
}

TEST(Vivotek3000, ImpossibleValuesAreDamage) {
  const std::pair<Bits, const Field*> cases[] = {
      {{.date = "011111010101 1101 10010"}, &fields::local_time},
      {{.date = "011111101010 1101 10010"}, &fields::local_time},
      {{.time = "01101 000000 111100"}, &fields::local_time},
      {{.tail = "0000010 1111111111 1 1 000 000 000000001 000000001"}, &fields::local_time},
      {{.windows = "0000001 0000001 1111010 000000001 000000001 000000010 000000010"},
       &fields::windows},
      {{.windows = "0000001 0000001 0000010 000000011 000000001 000000010 000000010"},
       &fields::windows},
  };
  for (const auto& [bits, lost] : cases) {
    const Outcome outcome = read_h263(bits.frame());
    EXPECT_NE(outcome.damage, "");
    EXPECT_FALSE(outcome.record.has(*lost));
    EXPECT_EQ(outcome.record.get(fields::text), "Hi");
  }
}

TEST(Vivotek3000, PlainH263GivesNoRecord) {
  std::mt19937 random(1);
  for (unsigned i = 0; i < 20000; ++i) {
    ByteVector frame = binary(start_code + std::bitset<8>(i).to_string() +
                              "10 000 011 1 0000 00101 0 0" + std::bitset<6>(random()).to_string());
    // Many zero bytes, which could end a text.
    for (int j = 0; j < 64; ++j) frame.push_back(random() % 8 == 0 ? 0 : random());
    ASSERT_TRUE(is_silent(read_h263(frame))) << i;
  }
}

TEST(Vivotek3000, RewritesTheHeaderBothWays) {
  const ByteVector camera = Bits{}.frame();
  EXPECT_EQ(without_padding(vivotek::to_standard_h263(camera).value()), standard_frame());
  EXPECT_EQ(
      without_padding(vivotek::to_vivotek_h263(read_h263(camera).record, standard_frame()).value()),
      without_padding(camera));
  EXPECT_FALSE(vivotek::to_standard_h263(Bytes(camera).first(16)));
}

}  // namespace
}  // namespace cammeta
