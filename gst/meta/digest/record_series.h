// SPDX-License-Identifier: LGPL-2.1-or-later
// A track's records in a few bytes each, with all that a search needs of them. A table holds the
// records at which something changes. The series gives every record's exact times, and the entry of
// the table that says the same as it does. docs/digest.md specifies both.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "bits/bit_writer.h"
#include "record/record.h"

namespace cammeta {

// Predicts that a clock takes the same step as the last time. The sums wrap around.
struct SteadyCounter {
  std::uint64_t value = 0;
  std::uint64_t step = 0;

  std::uint64_t advance(std::uint64_t correction) { return value += step += correction; }
  std::uint64_t correction_for(std::uint64_t next) const { return next - value - step; }
};

// For the stream's time, `unix-us`, `local-time` and `received-unix-us`.
using SeriesCounters = std::array<SteadyCounter, 4>;

struct RecordSeries {
  static constexpr std::size_t most_entries = 16384;
  static constexpr std::size_t most_bytes = 16 << 20;

  // The clocks are stored as microseconds after this time.
  std::int64_t origin_us = 0;
  ByteVector table;
  ByteVector items;
};

class SeriesWriter {
 public:
  // `position` is the record's place in the stream, in any unit. Once the series has reached one of
  // its limits, this adds nothing and returns false.
  bool add(const Record& record, std::uint64_t position);
  // Leaves the writer empty.
  RecordSeries take();

 private:
  struct Entry {
    Record record;
    std::size_t index;
  };
  // A record, and those after it that need neither another entry nor a correction.
  struct Item {
    std::array<std::uint64_t, 4> corrections{};
    std::optional<std::size_t> entry;
    std::uint64_t followers = 0;
  };

  std::size_t entry_for(const Record& record);
  void write_item();

  std::optional<std::int64_t> origin_us_;
  BitWriter table_;
  std::size_t entries_ = 0;
  // Only the latest entries are used again, which bounds the work for each record.
  std::vector<Entry> recent_;
  std::size_t last_used_ = 0;
  std::optional<std::size_t> last_entry_;
  BitWriter items_;
  std::optional<Item> item_;
  SeriesCounters counters_;
};

// Nothing if the table is damaged or too long.
std::optional<std::vector<Record>> read_series_table(Bytes table);

// `repeats` says that the record differs from the one before only in its times.
using SeriesVisitor =
    std::function<void(const Record& record, std::uint64_t position, bool repeats)>;

// Visits each record as an entry of the table with its own times set. Returns false, perhaps after
// some visits, if the items are damaged or stand for more than `most_records`.
bool replay_series(std::vector<Record>& table, Bytes items, std::int64_t origin_us,
                   std::uint64_t most_records, const SeriesVisitor& visit);

}  // namespace cammeta
