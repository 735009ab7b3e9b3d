// SPDX-License-Identifier: LGPL-2.1-or-later

#include "record/merge.h"

#include <utility>

namespace cammeta {

bool has_clock(const Record& record) {
  return record.has(fields::unix_us) || record.has(fields::utc_time) ||
         record.has(fields::local_time);
}

bool is_receipt_only(const Record& record) {
  if (record.has(fields::vendor)) return false;
  FieldSet rest = record.present();
  rest.erase(fields::received_unix_us);
  rest.erase(fields::camera_id);
  rest.erase(fields::carrier);
  return record.has(fields::received_unix_us) && rest.empty() && record.none().empty();
}

void add_receipt(Record& record, const Record& receipt) {
  for (const Field* field : {static_cast<const Field*>(&fields::received_unix_us),
                             static_cast<const Field*>(&fields::camera_id)}) {
    if (receipt.has(*field)) record.copy_value(*field, receipt);
  }
}

bool fill_absent(Record& winner, const Record& other) {
  const bool keeps_clock = has_clock(winner);
  const FieldSet own = winner.present();
  bool changed = false;
  other.present().for_each([&](const Field& field) {
    if ((field.roles & role::raw_text) != 0) return;
    const bool is_clock = (field.roles & role::clock) != 0;
    const bool raises = (field.roles & role::cumulative) != 0 && own.contains(field) &&
                        other.integer(field) > winner.integer(field);
    if (is_clock ? keeps_clock : own.contains(field) && !raises) return;
    winner.copy_value(field, other);
    changed = true;
  });
  other.none().for_each([&](const Field& field) {
    if (!winner.has(field)) winner.set_none(field);
  });
  return changed;
}

void merge(Record& record, Record& other, bool other_wins) {
  if (other_wins) std::swap(record, other);
  fill_absent(record, other);
}

}  // namespace cammeta
