// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meta/digest/record_series.h"

#include <algorithm>
#include <utility>

#include "bits/varint.h"
#include "record/calendar.h"
#include "vendors/native/native.h"

namespace cammeta {
namespace {

// In the order of SeriesCounters, after the position.
constexpr const Field* series_clocks[] = {&fields::unix_us, &fields::local_time,
                                          &fields::received_unix_us};

// The lower bits of an item's first byte announce the corrections.
constexpr std::uint8_t item_has_entry = 0x10;
constexpr std::uint8_t item_has_followers = 0x20;

constexpr std::size_t most_recent_entries = 64;
// A carrier that needs no escaping.
constexpr Carrier table_carrier = Carrier::jpeg_segment;

// Beside UTC, the local time is stored as its offset, which does not change from frame to frame.
std::uint64_t series_base(const Record& record, const Field& clock, std::int64_t origin_us) {
  const bool follows_utc = &clock == &fields::local_time && record.has(fields::unix_us);
  return static_cast<std::uint64_t>(follows_utc ? record.integer(fields::unix_us) : origin_us);
}

bool have_same_alerts(const Record& a, const Record& b) {
  return std::ranges::equal(a.windows(), b.windows(), [](const Window& one, const Window& other) {
    return one.id == other.id && one.alert == other.alert;
  });
}

// Levels, boxes, positions and counters change with every frame, and no search looks at them.
bool say_the_same(const Record& a, const Record& b) {
  if (a.present() != b.present() || a.none() != b.none() || !have_same_alerts(a, b)) return false;
  bool is_same = true;
  a.present().for_each([&](const Field& field) {
    const bool matters = (field.roles & (role::state | role::raw_text)) != 0 ||
                         &field == &fields::damaged ||
                         (&field == &fields::utc_time && !a.has(fields::unix_us));
    if (is_same && matters && &field != &fields::windows) is_same = a.same_value(field, b);
  });
  return is_same;
}

bool set_series_clock(Record& record, const Field& clock, std::uint64_t value) {
  const auto us = static_cast<std::int64_t>(value);
  if (&clock != &fields::received_unix_us && !is_calendar_time(us)) return false;
  if (&clock == &fields::unix_us && record.has(fields::utc_time)) {
    record.set_utc(us);
  } else {
    record.set_integer(clock, us);
  }
  return true;
}

}  // namespace

bool SeriesWriter::add(const Record& record, std::uint64_t position) {
  if (entries_ == RecordSeries::most_entries ||
      table_.size() + items_.size() >= RecordSeries::most_bytes) {
    return false;
  }
  Item next;
  const std::size_t entry = entry_for(record);
  if (std::exchange(last_entry_, entry) != entry) next.entry = entry;

  const auto count = [&](std::size_t i, std::uint64_t value) {
    next.corrections[i] = counters_[i].correction_for(value);
    counters_[i].advance(next.corrections[i]);
  };
  count(0, position);
  for (std::size_t i = 0; const Field* clock : series_clocks) {
    ++i;
    if (!record.has(*clock)) continue;
    if (!origin_us_) origin_us_ = record.integer(*clock);
    count(i, record.integer(*clock) - series_base(record, *clock, *origin_us_));
  }

  if (item_ && !next.entry && next.corrections == Item{}.corrections) {
    ++item_->followers;
  } else {
    write_item();
    item_ = next;
  }
  return true;
}

RecordSeries SeriesWriter::take() {
  write_item();
  RecordSeries series{origin_us_.value_or(0), table_.take(), items_.take()};
  *this = {};
  return series;
}

std::size_t SeriesWriter::entry_for(const Record& record) {
  for (std::size_t tried = 0; tried < recent_.size(); ++tried) {
    const std::size_t place = (last_used_ + tried) % recent_.size();
    if (!say_the_same(recent_[place].record, record)) continue;
    last_used_ = place;
    return recent_[place].index;
  }

  put_sized(table_, as_bytes(record.get(fields::carrier).value_or("")));
  Record stored = record;
  stored.erase(fields::held);
  put_sized(table_, native::write(stored, {.format = {table_carrier}}).front().bytes);
  last_used_ = entries_ % most_recent_entries;
  if (last_used_ == recent_.size()) recent_.emplace_back();
  recent_[last_used_] = {record, entries_};
  return entries_++;
}

void SeriesWriter::write_item() {
  if (!item_) return;
  unsigned flags =
      (item_->entry ? item_has_entry : 0U) | (item_->followers > 0 ? item_has_followers : 0U);
  for (std::size_t i = 0; i < item_->corrections.size(); ++i) {
    if (item_->corrections[i] != 0) flags |= 1U << i;
  }
  items_.u8(flags);
  for (const std::uint64_t correction : item_->corrections) {
    if (correction != 0) put_number(items_, zigzag(correction));
  }
  if (item_->entry) put_number(items_, *item_->entry);
  if (item_->followers > 0) put_number(items_, item_->followers);
}

std::optional<std::vector<Record>> read_series_table(Bytes table) {
  std::vector<Record> entries;
  ByteVector scratch;
  for (VarintReader in(table); in.more();) {
    const Bytes carrier = in.sized();
    const Payload payload{table_carrier, native::jpeg_marker, in.sized()};
    if (!native::claims(payload) || entries.size() == RecordSeries::most_entries) {
      return std::nullopt;
    }
    Record& record = entries.emplace_back();
    std::optional<Damage> damage;
    native::read({native::vendor.name, payload, record, scratch, damage});
    if (!carrier.empty()) record.set(fields::carrier, as_text(carrier));
    if (damage || record.refusal()) return std::nullopt;
  }
  return entries;
}

bool replay_series(std::vector<Record>& table, Bytes items, std::int64_t origin_us,
                   std::uint64_t most_records, const SeriesVisitor& visit) {
  SeriesCounters counters;
  std::size_t entry = table.size();
  for (VarintReader in(items); in.more();) {
    const std::uint8_t flags = in.byte();
    std::array<std::uint64_t, 4> corrections{};
    for (std::size_t i = 0; i < corrections.size(); ++i) {
      if ((flags >> i & 1) != 0) corrections[i] = static_cast<std::uint64_t>(unzigzag(in.number()));
    }
    bool repeats = (flags & item_has_entry) == 0;
    if (!repeats) entry = in.number<std::uint32_t>();
    const std::uint64_t followers = (flags & item_has_followers) != 0 ? in.number() : 0;
    if (!in.ok() || flags >= 2 * item_has_followers || entry >= table.size() ||
        followers >= most_records) {
      return false;
    }
    most_records -= followers + 1;

    Record& record = table[entry];
    for (std::uint64_t done = 0; done <= followers; ++done) {
      for (std::size_t i = 0; const Field* clock : series_clocks) {
        ++i;
        if (!record.has(*clock)) continue;
        const std::uint64_t value =
            series_base(record, *clock, origin_us) + counters[i].advance(corrections[i]);
        if (!set_series_clock(record, *clock, value)) return false;
      }
      visit(record, counters[0].advance(corrections[0]), repeats);
      corrections = {};
      repeats = true;
    }
  }
  return true;
}

}  // namespace cammeta
