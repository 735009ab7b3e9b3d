// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meta/digest/digest.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "frame/frame_writer.h"
#include "meta/digest/digest_builder.h"
#include "tests/support/bytes.h"
#include "tests/support/specimens.h"
#include "vendors/native/native.h"

namespace cammeta {
namespace {

constexpr std::int64_t nine_us = 1741597200'000000;
constexpr FrameFormat jpeg{Carrier::jpeg_segment};
constexpr std::size_t head_size = 40;
constexpr std::size_t index_size = 100;

ByteVector frame_with(const Record& record) {
  const ByteVector plain = plain_frame(jpeg);
  return write_frame(native::vendor, record, destination_for(jpeg, plain)).apply(plain);
}

// A head, room for the frames, an index and the digest.
ByteVector file_with(const ByteVector& digest, std::size_t frame_bytes = 20000) {
  const ByteVector head(head_size, 'h');
  ByteVector index = ByteVector(index_size, 'i') + digest;
  seal_digest(index, head_size + frame_bytes, head);
  return head + ByteVector(frame_bytes) + index;
}

ReadAt reader_of(const ByteVector& file) {
  return [&file](std::uint64_t offset, std::size_t size) {
    const Bytes rest = Bytes(file).subspan(std::min<std::uint64_t>(offset, file.size()));
    return copy_of(rest.first(std::min(size, rest.size())));
  };
}

using Replayed = std::vector<std::pair<GstClockTime, Record>>;

std::optional<Replayed> replayed(const ByteVector& file) {
  std::optional<Digest> digest = Digest::find(reader_of(file), file.size());
  Replayed all;
  const auto keep = [&](const Record& record, GstClockTime time, bool /*repeats*/) {
    all.emplace_back(time, record);
  };
  if (!digest || !digest->load_series(reader_of(file)) || !digest->replay(keep)) return {};
  return all;
}

// The example in docs/digest.md.
const ByteVector example_series = hex("10 00  23 50 80f104 01  10 01");
const ByteVector example_outline =
    hex("05 000003e8 00000000 0000000000000078 00000004 00000000 00062ff93272a400"
        "0000000000000000 000000000001d4c0 0000000000000000 0000000000000000");
const ByteVector example_table = hex(
    "0c 6a7065672d7365676d656e74 1b 7c1fb6e25a944d3b9e68c4a7d3f0852b 01 12 809095a7a6fe9706 1c"
    "0c 6a7065672d7365676d656e74 1b 7c1fb6e25a944d3b9e68c4a7d3f0852b 01 12 80e3a3a7a6fe9706 1d");

ByteVector example_with(const ByteVector& series) {
  return join_digest(series, example_outline + copy_of(checksum_of({series})) + hex("04") +
                                 ascii("JPEG") + example_table);
}

Record example_record(int number) {
  Record record;
  record.set(fields::carrier, "jpeg-segment");
  record.set(fields::unix_us, nine_us + number * 40'000LL);
  record.set(fields::motion, number == 3);
  return record;
}

TEST(Digest, IsWrittenAndReadAsTheSpecificationSays) {
  DigestBuilder builder(jpeg, "JPEG", 1000);
  Replayed expected;
  for (int i = 0; i < 4; ++i) {
    builder.add(frame_with(example_record(i)), i * 40ULL);
    expected.emplace_back(i * 40ULL * GST_MSECOND, example_record(i));
  }
  EXPECT_EQ(builder.finish(), example_with(example_series));
  EXPECT_EQ(replayed(file_with(example_with(example_series))), expected);
}

TEST(Digest, KeepsEveryTimeAndAlarmOfRandomRecords) {
  std::mt19937 random(22);
  for (int round = 0; round < 20; ++round) {
    DigestBuilder builder(jpeg, "JPEG", 90000);
    Replayed expected;
    std::int64_t us = nine_us;
    std::uint64_t ticks = 0;
    for (int i = 0; i < 200; ++i) {
      us += random() % 20 == 0 ? static_cast<std::int32_t>(random()) : 40'000;
      ticks += random() % 5 == 0 ? 9 * (1 + random() % 1000) : 3600;
      Record record;
      record.set(fields::carrier, "jpeg-segment");
      record.set(fields::inputs, random() % 10 == 0 ? random() % 100 : 0);
      if (random() % 8 != 0) record.set_utc(us);
      if (round % 2 == 0) record.set(fields::local_time, us + 3600'000'000);
      if (round % 3 == 0) record.set(fields::received_unix_us, us + 5'000'000 + i % 3);
      if (random() % 8 == 0) record.set(fields::motion, random() % 2 == 0);
      builder.add(frame_with(record), ticks);
      expected.emplace_back(ticks / 9 * 100'000, record);
    }
    ASSERT_EQ(replayed(file_with(builder.finish())), expected) << "round " << round;
  }
}

TEST(Digest, DoesNotGrowWithFramesThatSayNothingNew) {
  DigestBuilder builder(jpeg, "JPEG", 1000);
  for (int i = 0; i < 3000; ++i) {
    Record record = typical_record();
    record.set_utc(nine_us + i * 40'000LL);
    record.erase(fields::local_time);
    record.windows()[0].level = i % 100;
    builder.add(frame_with(record), i * 40ULL);
  }
  EXPECT_LT(builder.finish().size(), 500U);
}

TEST(Digest, IsLeftOutWhenItOutgrowsItsLimit) {
  DigestBuilder builder(jpeg, "JPEG", 1000);
  Record record;
  for (std::uint32_t i = 0; i <= RecordSeries::most_entries; ++i) {
    record.set(fields::inputs, i);
    builder.add(frame_with(record), i);
  }
  EXPECT_TRUE(builder.finish().empty());
}

TEST(Digest, IsNotBelievedAfterAChangeToTheHeadTheIndexOrItself) {
  const ByteVector file = file_with(example_with(example_series), 8);
  ASSERT_TRUE(replayed(file));
  for (std::size_t i = 0; i < file.size(); ++i) {
    if (i >= head_size && i < head_size + 8) continue;
    ByteVector changed = file;
    changed[i] ^= 1;
    EXPECT_FALSE(replayed(changed)) << "byte " << i;
  }
  ByteVector shorter = file;
  shorter.erase(shorter.begin() + head_size);
  EXPECT_FALSE(replayed(shorter));
  EXPECT_FALSE(replayed(file + file));
  EXPECT_FALSE(replayed(file + hex("00")));
}

TEST(Digest, RefusesASeriesThatCannotBeTrue) {
  // No entry, an entry that the table lacks, more records than frames, a reserved flag, a number
  // that is cut off, and a time beyond the calendar.
  for (const char* series :
       {"00", "10 02", "30 00 ffffffff0f", "50 00", "11 80", "12 feffffffffffffff7f 00"}) {
    EXPECT_FALSE(replayed(file_with(example_with(hex(series))))) << series;
  }
}

}  // namespace
}  // namespace cammeta
