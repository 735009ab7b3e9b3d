#include "record/merge.h"

#include <utility>

namespace cammeta {

bool has_clock(const Record& record) {
  return record.has(fields::unix_us) || record.has(fields::utc_time) ||
         record.has(fields::local_time);
}

void fill_absent(Record& winner, const Record& other) {
  const bool keeps_clock = has_clock(winner);
  if (!keeps_clock) winner.set_counts_whole_seconds(other.counts_whole_seconds());
  const FieldSet own = winner.present();
  other.present().for_each([&](const Field& field) {
    const bool is_clock = (field.roles & role::clock) != 0;
    if (is_clock ? !keeps_clock : !own.contains(field)) winner.copy_value(field, other);
  });
  other.none().for_each([&](const Field& field) {
    if (!winner.has(field)) winner.set_none(field);
  });
}

void merge(Record& record, Record& other, bool other_wins) {
  if (other_wins) std::swap(record, other);
  fill_absent(record, other);
}

}  // namespace cammeta
