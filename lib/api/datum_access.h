// SPDX-License-Identifier: LGPL-2.1-or-later
// The inside of a Datum: a record, and a path of steps into it.
#pragma once

#include "cammeta/cammeta.h"
#include "record/record.h"

namespace cammeta {

struct DatumAccess {
  static Datum of(const Record* record) {
    Datum datum;
    datum.record_ = record;
    return datum;
  }

  static Datum step(Datum datum, std::size_t next) {
    datum.path_[datum.depth_++] = static_cast<std::uint16_t>(next);
    return datum;
  }

  static const Record* record(const Datum& datum) {
    return static_cast<const Record*>(datum.record_);
  }

  static std::span<const std::uint16_t> path(const Datum& datum) {
    return {datum.path_, datum.depth_};
  }
};

}  // namespace cammeta
