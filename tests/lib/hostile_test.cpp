// SPDX-License-Identifier: LGPL-2.1-or-later
// Limits and broken frames.

#include <functional>

#include "tests/lib/reading.h"
#include "tests/support/invariants.h"
#include "tests/support/specimens.h"

namespace cammeta {
namespace {

ByteVector repeated(const ByteVector& bytes, std::size_t times) {
  ByteVector all;
  for (std::size_t i = 0; i < times; ++i) append(all, bytes);
  return all;
}

TEST(Hostile, EverySpecimenIsSound) {
  for (const Specimen& specimen : specimens()) {
    const Outcome outcome = read_frame(specimen.format, specimen.frame);
    EXPECT_EQ(outcome.picture, Picture::start) << specimen.name;
    EXPECT_TRUE(has_clock(outcome.record)) << specimen.name;
    EXPECT_EQ(outcome.damage, "") << specimen.name;
  }
}

TEST(Hostile, NoPrefixGivesAnotherTimeWithoutSayingSo) {
  for (const Specimen& specimen : specimens()) {
    const Record whole = read_frame(specimen.format, specimen.frame).record;
    for (std::size_t size = 0; size < specimen.frame.size(); ++size) {
      // A copy, so that a sanitizer sees a read past its end.
      const Outcome cut = read_frame(specimen.format, copy_of(Bytes(specimen.frame).first(size)));
      ASSERT_EQ(broken_invariant(cut.record), "") << specimen.name << ' ' << size;
      if (cut.record.has(fields::unix_us) && cut.damage.empty()) {
        ASSERT_EQ(cut.record.get(fields::unix_us), whole.get(fields::unix_us))
            << specimen.name << ' ' << size;
      }
    }
  }
}

TEST(Hostile, NoBitFlipGivesAnImpossibleRecord) {
  for (Specimen& specimen : specimens()) {
    for (std::size_t bit = 0; bit < specimen.frame.size() * 8; ++bit) {
      specimen.frame[bit / 8] ^= 1U << bit % 8;
      ASSERT_EQ(broken_invariant(read_frame(specimen.format, specimen.frame).record), "")
          << specimen.name << ' ' << bit;
      specimen.frame[bit / 8] ^= 1U << bit % 8;
    }
  }
}

TEST(Limits, EachIsNamedWhenPassedAndNotBefore) {
  const auto windows = [](std::size_t count) {
    std::string text;
    for (std::size_t id = 0; id < count; ++id) text += 'M' + std::to_string(id) + ":1;";
    return read_h264(h264_frame(axis_triggers(text)));
  };
  const auto payloads = [](std::size_t count) {
    return read_h264(repeated(h264_sei(axis_time()), count) + h264_slice());
  };
  const auto text = [](std::size_t size) {
    return read_rtp({.extension = hex("02 82") + be16(size) + ByteVector(size, 'a')});
  };
  const auto raw = [](std::size_t size) {
    return read_h264(h264_frame(axis_time() + axis_block(hex("0a 07") + ByteVector(size, 7))));
  };
  const auto blocks = [](std::size_t count) {
    return read_h264(h264_frame(axis_time() + repeated(axis_block(hex("0a 07")), count)));
  };
  const std::tuple<std::function<Outcome(std::size_t)>, std::size_t, const char*> limits[] = {
      {windows, 128, "more than 128 windows"},
      {payloads, 64, "more than 64 metadata payloads"},
      {text, 4096, "more than 4096 bytes"},
      {raw, 32768, "more than 32 KiB"},
      {blocks, 256, "more than 256 unknown blocks"}};
  for (const auto& [read, limit, message] : limits) {
    EXPECT_EQ(read(limit).damage, "") << message;
    EXPECT_THAT(read(limit + 1).damage, HasSubstr(message));
  }
}

// Work that grew with the square of these sizes would not finish within the test's time limit.
TEST(Hostile, MegabytesOfNothingDoNotHideTheRecord) {
  constexpr std::size_t size = 2 << 20;
  const ByteVector frame = h264_frame(axis_time());
  for (const ByteVector& filler :
       {hex("00 00 01 06") + repeated(hex("05 00"), size / 2) + hex("80"), ByteVector(size, 0),
        repeated(hex("00 00 01 06 80"), size / 5), repeated(hex("00 00 01"), size / 3) + hex("09"),
        hex("00 00 01 06") + repeated(hex("00 00 03"), size / 3),
        hex("00 00 01 06") + ByteVector(size, 0xFF)}) {
    EXPECT_EQ(read_h264(filler + frame).record.get(fields::unix_us), axis_time_us);
  }
  EXPECT_EQ(
      read_frame({Carrier::h264_sei, 4}, ByteVector(size, 0) + be32(2) + hex("65 88")).picture,
      Picture::start);

  const ByteVector sony = ascii("CamTim: 2004-6-22 Tue 12:00:05\r\n");
  for (const ByteVector& filler :
       {ByteVector(size, 0xFF), ByteVector(size, 0), repeated(hex("ff fe 00 02"), size / 4)}) {
    EXPECT_TRUE(read_jpeg(filler + segment(0xFE, sony)).record.has(fields::local_time));
  }
  EXPECT_TRUE(read_mpeg4(repeated(user_data({}), size / 4) + user_data(sony + ByteVector(size, 0)) +
                         mpeg4_vop())
                  .record.has(fields::local_time));
}

}  // namespace
}  // namespace cammeta
