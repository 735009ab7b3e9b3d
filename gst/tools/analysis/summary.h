// What one track held, in a few lines.
#pragma once

#include <map>
#include <string>

#include "tools/analysis/moment.h"

namespace cammeta::dump {

struct Summary {
  void add(const Record& record, const Moment& now);

  // The codec, and of an RTP flow its addresses.
  std::string stream;
  guint64 frames = 0;
  guint64 records = 0;
  guint64 damaged = 0;
  // The first value of each text field that tells which camera this is.
  Record identity;
  // Every field that a record had.
  FieldSet fields;
  // The earliest and the latest reading of each clock.
  Moment start;
  Moment end;
  // How many of each kind.
  std::map<std::string, guint64> events;
};

}  // namespace cammeta::dump
